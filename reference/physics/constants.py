"""Physical constants. Generated code carries these, because simulators' own differ by 1e-6."""

BOLTZMANN = 1.380649e-23  # J/K
ELEMENTARY_CHARGE = 1.602176634e-19  # C
ZERO_CELSIUS = 273.15  # K
EPSILON_SILICON = 1.03594e-10  # F/m, 11.7 times that of the vacuum
EPSILON_OXIDE = 3.453133e-11  # F/m, 3.9 times
BAND_GAP = 1.12  # V
INTRINSIC_DENSITY = 1e16  # 1/m³ at 300 K
