"""What the six seams have in common."""

from simlog.model.world import World


class Policy:
    """The rules behind one seam. Subclasses are stacked, so each passes on with `super()`."""

    def __init__(self, world: World) -> None:
        self.world = world
        self.env = world.env
        self.scenario = world.scenario
        self.prepare()

    def prepare(self) -> None:
        """Set up state of your own, after calling `super().prepare()`."""
