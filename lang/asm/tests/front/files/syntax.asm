static function a = 1 //~ E1002
static function b == a + 1
static function c == if b == 2 then 1 else 0 endif //~ E1002
static function d == 2*-1 //~ E1002
static function e == (1, 2
static function f == b > 0 && b < 2 //~ E1002 E1002
static function g == 99999999999999999999 //~ E1001
static function h == "tab\q" //~ E1001
static function op_l 12 +++ (x, y) == x //~ E1002
freetype COLOUR == { red green, blue } //~ E1002
static function i == blue
dynamic function j (x) : INT initially 0 //~ E1002
dynamic function k : INT
external function l //~ E1002 E1022
simultaneous {
  static function m == 1 + //
  static function n == 2 //~ E1002
  static function o == 3
}
transition P == k := 1; k := 2 //~ E1002
transition Q == k = 1 //~ E1002
transition R == if true then skip
transition S == case 1 of 1 : skip red : skip endcase //~ E1002 E1002
static function t == 1 § 2 //~ E1001
(* never closed //~ E1001
