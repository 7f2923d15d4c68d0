"""Posts a problem once for all the searches of a run, and gives each a copy."""

from collections.abc import Callable, Sequence

from cspsolve.engine.snapshot import Snapshot
from cspsolve.jit.copying import CannotCopy, Image
from cspsolve.options.options import Options
from cspsolve.posting.builder import Builder
from cspsolve.posting.relation_forms import Reduced
from cspsolve.problem.constraints.counting import Cardinality
from cspsolve.problem.constraints.packing import BinPacking, NoOverlap
from cspsolve.problem.problem import Constraint

DISPUTED = (Cardinality, BinPacking, NoOverlap)  # the searches may filter these differently


class Blueprints:
    def __init__(self, constraints: Sequence[Constraint | Reduced]) -> None:
        self.agreed = [each for each in constraints if not isinstance(each, DISPUTED)]
        self.disputed = [each for each in constraints if isinstance(each, DISPUTED)]
        self.begun: list[Builder] = []
        self.whole: list[tuple[Builder, Image]] = []
        self.left: Snapshot | None = None
        """What the first search had left at its root."""

    def builder(self, options: Options, make_empty: Callable[[], Builder]) -> Builder:
        for whole, image in self.whole:
            if whole.serves(options):
                return whole.copy(options, image)
        begun = next((each for each in self.begun if each.serves(options)), None)
        if begun is None:
            self.begun.append(begun := make_empty())
            begun.post_all(self.agreed)
        whole = begun.copy(options)
        whole.post_all(self.disputed)
        try:
            image = whole.image()
        except CannotCopy:  # then this search runs the originals, and the next posts its own
            self.begun.remove(begun)
            return whole
        self.whole.append((whole, image))
        return whole.copy(options, image)
