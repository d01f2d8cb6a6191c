"""`gncsim list`."""

from gnc_sim.scenario.files import find, read_tables, shipped_names


def list_scenarios() -> None:
    width = max(map(len, shipped_names()))
    for name in shipped_names():
        print(f"{name:{width}}  {read_tables(find(name))['description']}")
