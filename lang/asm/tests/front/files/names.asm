static function count == 1
static function a == cuont + later //~ E1010 E1010
static function later == 2
static function count == 3 //~ E1011
static function card (x) == x //~ E1011
freetype T == { u, u } //~ E1011
typealias LOOP == [LOOP] //~ E1010
typealias OPEN == ['a] //~ E1010
typealias WRONG == SET (count) //~ E1012
dynamic function x initially 0
external function input : INT with input in { 0, 1 }
static function reads == x //~ E1030
external function y with y in { input } //~ E1030
dynamic function z with z in { 0..x } initially 0 //~ E1030
static function p (count) == 1 //~ E1014
static function q (v, v) == 1 //~ E1014
static function r (abs (v)) == v //~ E1012
static function s (v) == v (1) //~ E1012
static function t == FUN_TO_MAP abs //~ E1012
transition A == count := 2 //~ E1012
transition B == input := 2 //~ E1012
transition C == C //~ E1010
transition D == x //~ E1012
transition E == x := A //~ E1012
