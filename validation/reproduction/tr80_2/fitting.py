"""`python -m validation.reproduction.tr80_2.fitting` repeats the fit of the stand-in."""

from validation.jobs.reproduce.tr80_2.fitting import fit, misses
from validation.jobs.reproduce.tr80_2.stand_in import Shape

__all__ = ["Shape", "fit", "misses"]

if __name__ == "__main__":
    print(fit())
