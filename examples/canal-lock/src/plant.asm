// The lock: two gates, the water between them, and the boats that come.

use queues

static function rise == 2
static function level (side) == if side = lower then 0 else rise endif

dynamic function water : INT with water in { 0..rise } initially 0

// The side whose level the sluices are bringing the water to, if any.
dynamic function sluice : SIDE with sluice in Side union { undef } initially undef

dynamic relation is_open : SIDE initially SET_TO_REL {}
dynamic relation waits : SIDE initially SET_TO_REL {}

external function boat_comes : SIDE -> BOOL
with boat_comes (side) in { false, true }

transition Obey (order) ==
  Consume (to_plant)
  case order of
    level_with (side) : sluice := side ;
    open_gate (side)  : is_open (side) := true
                        waits (side) := false
                        Send (to_controller, opened) ;
    shut_gate (side)  : is_open (side) := false
                        Send (to_controller, closed)
  endcase

transition Flow ==
  if water < level (sluice) then water := water + 1
  elseif water > level (sluice) then water := water - 1
  else sluice := undef
       Send (to_controller, levelled)
  endif

transition NoticeBoat ==
  choose side in Side with not waits (side) and not is_open (side) and boat_comes (side)
    waits (side) := true
    Send (to_controller, boat_at (side))
  endchoose

// It does one thing in a step, and only if it could report it.
transition Plant ==
  if has_room (to_controller) then
    if front (to_plant) != undef then Obey (front (to_plant))
    elseif sluice != undef then Flow
    else NoticeBoat
    endif
  endif
