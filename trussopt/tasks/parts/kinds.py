"""The three kinds of part. `docs/reference/components.md` lists their keywords."""

import re

from designs.components.requirements import Dimensions
from designs.components.spring_sizes import SpringRequirements
from designs.components.vessel import VesselRequirements
from designs.components.welded_beam import BeamRequirements
from trussopt.tasks.parts import keys
from trussopt.tasks.parts.component import Component
from trussopt.tasks.parts.steps import FRACTIONS, INCHES, MILLIMETRES, TURNS, Usual


class Spring(Component):
    _name, _keys, _part_keys = "Compression spring", keys.SPRING, keys.SPRING_PART
    requirements_type = SpringRequirements
    _requirements: SpringRequirements

    def _idle(self) -> dict[str, str]:
        spring = self._requirements
        idle = {} if spring.cyclic else dict.fromkeys(("fatigue_factor", "peened"), "a criterion for `fatigue`")
        idle |= {} if spring.wanted_rate else {"rate_tolerance": "travel or rate"}
        return idle | ({} if spring.forcing_frequency else {"surge_factor": "forcing_frequency"})

    def _usual_steps(self) -> dict[str, Usual]:
        spring, rungs = self._requirements, MILLIMETRES if self._system == "metric" else INCHES
        return {
            "coil_step": Usual(TURNS, 1),
            "diameter_step": Usual(rungs, spring.likely_diameter / 150),  # which moves the rate by 2 % or so
            "length_step": Usual(rungs, spring.deflection / 100),
        }

    def _tolerance_warnings(self, toleranced: bool) -> list[str]:
        idle = self._requirements.load_tolerance and not toleranced
        return ["load_tolerance was not checked, since no tolerances were given"] if idle else []

    def _sizing_warnings(self, part: Dimensions, feasible: bool) -> list[str]:
        spring = self._requirements
        left_out = len(spring.wire_sizes) - len(spring.usable_sizes)
        if not left_out or (feasible and "wire_sizes" not in self._given):
            return []
        first, last = (self._words(spring.usable_sizes[i], "length") for i in (0, -1))
        return [f"only wire from {first} to {last} was tried: the data for {spring.material} wire cover no other size"]


class Vessel(Component):
    _name, _keys, _part_keys = "Pressure vessel", keys.VESSEL, keys.VESSEL_PART
    requirements_type = VesselRequirements
    _requirements: VesselRequirements

    def _idle(self) -> dict[str, str]:
        return {} if self._requirements.head == "torispherical" else {"knuckle_ratio": "a torispherical head"}

    def _usual_steps(self) -> dict[str, Usual]:
        side = (self._requirements.volume or 0.0) ** (1 / 3)
        usual = Usual(MILLIMETRES if self._system == "metric" else FRACTIONS, side / 60)
        return {"diameter_step": usual, "length_step": usual}

    def _input_warnings(self) -> list[str]:
        gallons = re.search(r"\d ?k?gal", str(self._given.get("volume"))) and self._system == "metric"
        warning = "the volume was read in US gallons, a sixth smaller than British ones; write US_gal or UK_gal"
        return [warning] if gallons else []


class WeldedBeam(Component):
    _name, _keys, _part_keys = "Welded beam", keys.BEAM, keys.BEAM_PART
    requirements_type = BeamRequirements

    def _usual_steps(self) -> dict[str, Usual]:
        rungs = MILLIMETRES if self._system == "metric" else FRACTIONS
        return {key: Usual(rungs, getattr(self._requirements, key)) for key, _ in self._requirements.steps}
