dynamic function n : INT initially 0
static function add (a, b) == a + b
static function a == 1 + "one" //~ E1020
static function b == if 1 then 2 else true endif //~ E1020 E1020
static function c == add (1, 2, 3) //~ E1020
static function d == add //~ E1020
static function e == 1 :: [2] = [1, 2] //~ E1020
static function f (x) == x :: x //~ E1020
static function g == [ x | x in { 1 } ] //~ E1020
static function h == 1.5 + 2 //~ E1020
static function i : INT -> INT == 3 //~ E1020
static function cross (A, B) == Union ({ { (u, v) | u in A } | v in B })
static function j == cross ({1}, {2}) = { ("a", 2) } //~ E1020
typealias K == MAP (INT) //~ E1021
external function l : ['a] //~ E1022
dynamic function m : INT -> INT initially 0 //~ E1031
derived function o == MAP_TO_FUN { 1 -> 2 } //~ E1031
dynamic function p : BOOL with p in { 0, true } initially true //~ E1020
transition Q == n := true //~ E1020
transition R == do forall x in [1] skip enddo //~ E1020
transition S (x) == case x of (u, v) : skip ; [u] : skip endcase //~ E1020
