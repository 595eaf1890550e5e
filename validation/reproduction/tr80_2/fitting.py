"""`python -m validation.reproduction.tr80_2.fitting` repeats the fit of the stand-in."""

from validation.jobs.reproduce.tr80_2.fitting import fit

if __name__ == "__main__":
    print(fit())
