"""Generated problems, in few words."""

from cspsolve.generators.generator import make_generator


def generate(name, seed=0, **parameters):
    return make_generator(name, parameters).generate(seed)


def rb(seed=0, variables=12, domain=5, constraints=30, tightness=0.36, arity=2):
    sizes = {"arity": arity, "variables": variables, "domain": domain}
    return generate("rb", seed, **sizes, constraints=constraints, tightness=tightness)
