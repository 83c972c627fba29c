// The controller. It knows of the lock only what it is told.

use queues

static function trusts_the_water == false

freetype PHASE == { idle, levelling, opening, closing }

dynamic function phase initially idle
dynamic function served : SIDE initially upper
dynamic relation called : SIDE initially SET_TO_REL {}

transition Order (order, next_phase) ==
  Send (to_plant, order)
  phase := next_phase

transition Serve (side) ==
  served := side
  called (side) := false
  Order (level_with (side), levelling)

transition React (report) ==
  Consume (to_controller)
  case (report, phase) of
    (boat_at (side), _)   : called (side) := true ;
    (levelled, levelling) : Order (open_gate (served), opening) ;
    (opened, opening)     : Order (shut_gate (served), closing) ;
    (closed, closing)     : phase := idle
  endcase

// The side that was not served last goes first, so that neither starves.
transition Controller ==
  if front (to_controller) != undef then React (front (to_controller))
  elseif phase = levelling and trusts_the_water then Order (open_gate (served), opening)
  elseif phase = idle and called (opposite (served)) then Serve (opposite (served))
  elseif phase = idle and called (served) then Serve (served)
  endif
