"""The file that an external solver is given, and the checking of what it finds there."""

import shutil
from functools import partial
from pathlib import Path

from cspbench.runner import verdicts
from cspbench.runner.forking import Raised, ask_child
from cspbench.runner.job import Generated, InstanceFile, Job, Row
from cspbench.runner.site import Site
from cspsolve.errors import InputError
from cspsolve.formats.compression import decompress
from cspsolve.formats.reading import parse, sniff
from cspsolve.formats.xcsp3.solution import read_solution
from cspsolve.formats.xcsp3.writer import write_xcsp3
from cspsolve.formats.xml_text import for_other_parsers


class Handover:
    """Files last until the next instance, since an instance's runs come one after another."""

    def __init__(self, site: Site) -> None:
        self.site = site
        self.folder = site.scratch / "handover"
        self.instance: InstanceFile | Generated | None = None

    def prepare(self, job: Job, original: bool) -> Path | Raised:
        if job.instance != self.instance:
            shutil.rmtree(self.folder, ignore_errors=True)
            (self.folder / "original").mkdir(parents=True)
            self.instance = job.instance
        if original and isinstance(job.instance, InstanceFile):
            path = self.folder / "original" / Path(job.instance.file.name).name
            shutil.copyfile(self.site.locate(job.instance.file), path)
            return path
        master, path = self.folder / "master", self.folder / "instance.xml"
        if not master.exists():
            work = partial(self._write_plain, job.instance, master)
            if isinstance(
                failure := ask_child(self.site, work, *verdicts.aside_limits(job.limits)), Raised
            ):
                return failure
        shutil.copyfile(master, path)  # a fresh copy, in case the last solver changed it
        return path

    def _write_plain(self, instance: InstanceFile | Generated, path: Path) -> None:
        content = self._as_xcsp3(instance)
        draft = path.with_suffix(".draft")
        draft.write_bytes(content)
        draft.replace(path)

    def _as_xcsp3(self, instance: InstanceFile | Generated) -> bytes:
        """A file that we cannot read goes as it is: the solver may know more than we do."""
        if isinstance(instance, Generated):
            return write_xcsp3(self.site.load_problem(instance)).encode()
        content = decompress(self.site.locate(instance.file).read_bytes(), instance.file.name)
        if sniff(content) == "xcsp3":
            return for_other_parsers(content, instance.file.name)
        try:
            problem = self.site.load_problem(instance)
        except InputError:
            return content
        return write_xcsp3(problem).encode()

    def judge(self, job: Job, original: bool, solution: str) -> Row:
        """Raises if the instance cannot be read."""
        if original and isinstance(job.instance, InstanceFile):
            problem = self.site.load_problem(job.instance)
            if sniff(self.site.locate(job.instance.file).read_bytes()) == "cnf":
                solution = _literals_as_values(solution, len(problem.variables))
        else:
            name = job.instance.file.name if isinstance(job.instance, InstanceFile) else "instance"
            problem = parse((self.folder / "master").read_bytes(), name)
        try:
            assignment = read_solution(problem, solution)
        except InputError as error:
            return verdicts.false_solution(str(error))
        return verdicts.judge(problem, assignment)


def _literals_as_values(solution: str, variable_count: int) -> str:
    """A SAT solver prints `1 -2 3 0`."""
    literals = solution.split()
    if literals[-1:] != ["0"] or (len(literals) == variable_count and set(literals) <= {"0", "1"}):
        return solution
    true = set(literals)
    return " ".join(str(int(str(x + 1) in true)) for x in range(variable_count))
