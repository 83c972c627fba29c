(* Every form of definition, (* from the thesis *) and from its tool. *)
typealias PAIR ('x) == ('x, 'x)
//: typealias PAIR('a) == 'a * 'a
datatype TREE ('x) == { leaf, op_r 3 ^^ : TREE ('x) * TREE ('x), tip : 'x }
//: freetype TREE('a) == { leaf, op_r 3 ^^ : TREE('a) * TREE('a), tip : 'a }
freetypes { EVEN == { zero, after : ODD }  ODD == { next : EVEN } }
//: freetype EVEN == { zero, after : ODD }
//: freetype ODD == { next : EVEN }
simultaneous { freetype ROSE == { rose : BUSH } freetype BUSH == { bush : [ROSE] } }
//: freetype ROSE == { rose : BUSH }
//: freetype BUSH == { bush : LIST(ROSE) }

static function tips (t) == case t of leaf : [] ; tip (x) : [x] ; a ^^ b : tips (a) @ tips (b) ; end
//: static function tips : TREE('a) -> LIST('a)
static function op_l 7 ** (A, B) == Union ({ { (a, b) | a in A } | b in B })
//: static function op_l 7 ** : SET('a) * SET('b) -> SET('a * 'b)
static or_else (x, fallback) == if x = undef then fallback else x endif
//: static function or_else : 'u'a * 'u'a -> 'u'a
static function swap : PAIR ('t) -> PAIR ('t) == fn (a, b) -> (b, a)
//: static function swap : 'a * 'a -> 'a * 'a
static function nothing == {}
//: static function nothing : SET('a)
static function first ((x, _) : INT * STRING) : INT == (x : INT)
//: static function first : INT * STRING -> INT
static functions {
  is_even (n) == n = 0 or is_odd (n -- 1)
  is_odd (n) == n != 0 and is_even (n -- 1)
  op_l -- (a, b) == op - (a, b)
}
//: static function is_even : INT -> BOOL
//: static function is_odd : INT -> BOOL
//: static function op_l 0 -- : INT * INT -> INT
{ static function ping (x) == pong ([x]) static function pong (y) == length (y) }
//: static function ping : 'a -> INT
//: static function pong : LIST('a) -> INT
static relation prime == SET_TO_REL { 2, 3 }
//: static function prime : INT -> BOOL
static function int_to_string == MAP_TO_FUN { 1.5E2 -> "\065\n" }
//: static function int_to_string : FLOAT -> STRING

/* State. */
dynamic function x' with x' in { 0..3 } initially 0
//: dynamic function x' : INT
dynamic predicate seen : INT * STRING initially SET_TO_REL {}
//: dynamic function seen : INT * STRING -> BOOL
dynamic function table : {INT -> {INT}} initially { x' -> {} }
//: dynamic function table : MAP(INT, SET(INT))
external relation asked : INT with asked (i) in { true, i > 0 }
//: external function asked : INT -> BOOL
external function turn with turn in { zero }
//: external function turn : EVEN
external function oracle : INT * INT -> [INT]
//: external function oracle : INT * INT -> LIST(INT)
derived function all == { i | (i, "") in REL_TO_SET seen with forall j in oracle (i, i) : asked (j) }
//: derived function all : SET(INT)

rule Mark (i, _) == seen (i, "") := true
//: transition Mark : INT * 'a
transition Step : INT == tn (i) -> var j in all Mark (i + j, ()) endvar
//: transition Step : INT
transition Program ==
  case x' of 0 : Step (1) x' := 1 otherwise : block endblock endcase
  choose (a, b) in {1} ** {2} with a < b let c == a in skip end end
//: transition Program
