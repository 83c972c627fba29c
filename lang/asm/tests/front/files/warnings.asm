freetype LIGHT == { green, amber }
dynamic function on : BOOL initially false
dynamic function seen : INT -> BOOL initially MAP_TO_FUN { 1 -> true } //~ W1001
dynamic function level with levle in { 0, 1 } initially 0 //~ W1002
static function pair (x) == if x > 0 then (x, x) endif //~ W1001
static function checked (x) == if x = x then x else undef endif
static function both == checked ((1, 2)) //~ W1001
transition Lose == on := undef //~ W1001
transition Go (light) ==
  case light of
    grene : on := true ;
    amber : on := false //~ W1003
  endcase
