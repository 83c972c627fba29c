// Diners at a round table, with a fork between each two. They take one fork at a time.

static function n == 4
static function left_handed == { 0 }

freetype DINER == { diner : INT }
freetype STAGE == { musing, reaching, dining }

static function Seat  == { 0..n-1 }
static function Diner == { diner (i) | i in Seat }
static function neighbour (diner (i)) == diner ((i + 1) mod n)

// The numbers of a diner's forks, in the order of taking them.
static function forks (diner (i)) ==
  let next == (i + 1) mod n
  in if member (i, left_handed) then (next, i) else (i, next) endif
  endlet

dynamic function stage : DINER -> STAGE
with stage (p) in { musing, reaching, dining }
initially MAP_TO_FUN { p -> musing | p in Diner }

dynamic relation taken : INT initially SET_TO_REL {}

external function turn : DINER with turn in Diner

derived relation eats (p) == stage (p) = dining

derived relation can_move (p) ==
  let (first, second) == forks (p)
  in case stage (p) of
       musing   : not taken (first) ;
       reaching : not taken (second) ;
       dining   : true
     endcase
  endlet

transition Take (p, fork, later) ==
  taken (fork) := true
  stage (p) := later

transition Move (p) ==
  let (first, second) == forks (p)
  in case stage (p) of
       musing   : Take (p, first, reaching) ;
       reaching : Take (p, second, dining) ;
       dining   : taken (first) := false
                  taken (second) := false
                  stage (p) := musing
     endcase
  endlet

transition Program == if can_move (turn) then Move (turn) endif
