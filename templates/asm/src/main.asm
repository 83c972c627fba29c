// A car park with one gate. Run `mcspec check`; the properties are in mcspec.toml.
// To see a counterexample, remove `and free > 0` from the rule Admit.

static function places == 3

freetype GATE  == { open, shut }
freetype EVENT == { nothing, arrival, entry, departure }

// In each step, the environment picks any value that the constraint allows.
external function event : EVENT
with event in { nothing, arrival, entry, departure }

// Leaving its constraint is a fault, which the property `safety` finds.
dynamic function parked : INT
with parked in { 0..places }
initially 0

dynamic function gate initially shut

derived function free == places - parked

transition Admit ==
  if gate = shut and free > 0 then gate := open endif

// The updates of one step all happen at once.
transition Program ==
  case event of
    arrival   : Admit ;
    entry     : if gate = open then parked := parked + 1  gate := shut endif ;
    departure : if parked > 0 then parked := parked - 1 endif
  endcase
