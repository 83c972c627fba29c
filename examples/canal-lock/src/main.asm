// A canal lock and its controller, which take turns. The properties are in mcspec.toml.

use plant
use controller

dynamic relation plants_turn initially true

transition Program ==
  plants_turn := not plants_turn
  if plants_turn then Plant else Controller endif
