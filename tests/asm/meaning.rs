use super::{project, property};

const DEFINITIONS: &str = r#"
freetype SHAPE == { square : INT, dot, box : INT * INT }
freetype Option ('a) == { None, Some : 'a }
static function op_r 5 >- (a, b) == a - b
static function op_l 5 -< (a, b) == a - b
static function larger (a, b) == if a > b then a else b endif
static function half (n) == if n mod 2 = 0 then n div 2 endif
static function side (square (n)) == n
static function sum (l) == case l of [] : 0 ; x :: rest : x + sum (rest) endcase
static function squares == MAP_TO_FUN { n -> n * n | n in { 1..3 } }
static relation odd == SET_TO_REL { 1, 3 }
static function unused == 1 div 0
dynamic function two initially 2
dynamic function pairs initially MAP_TO_FUN { two -> (two, true), 3 -> (undef, false) }
dynamic function word initially "b"
derived function down (n) == if n < two then [] else n :: down (n - 1) endif
transition Program == skip
"#;

/// One on each line.
const TRUTHS: &str = r#"
(7 div two, -7 div two, 7 div -two, -7 div -two) = (3, -4, -4, 3)
(7 mod two, -7 mod two, 7 mod -two, -7 mod -two) = (1, 1, -1, -1)
(1 + 2 * 3, 10 - 3 - 2, 10 >- 3 >- 2, 10 >- 3 -< 2, 10 -< 3 >- 2) = (7, 5, 9, 9, 5)
(~(two), ~two, abs (-3), op + (1, 2)) = (-2, -2, 3, 3)
(andb (6, 3), orb (6, 3), xorb (6, 3), notb (5), lsh (1, 4), rsh (8, 1)) = (2, 7, 5, -6, 16, 4)
(true or false and false) and not false and if false => 1 div 0 = 1 then true else false endif
(fadd (1.5, 1e1), fsub (1.0, 3.0), fmul (2.0, 0.25), fdiv (1.0, 4.0)) = (11.5, -2.0, 0.5, 0.25)
(fneg (0.0), sqrt (9.0), exp (0.0), ln (1.0), sin (0.0), cos (0.0), arctan (0.0)) = (0.0, 3.0, 1.0, 0.0, 0.0, 1.0, 0.0)
(floor (1.9), floor (-1.5), round (1.5), round (-1.5), int_to_float (two)) = (1, -1, 2, -1, 2.0)
-2.5 < -1.0 and 0.1 < 1.0 and "ab" < word and word <= "b" and not (word > "c")
(("a" ## word), ord ("A"), chr (66), "\065\t") = ("ab", 65, "B", (chr (65) ## chr (9)))
(int_to_string (-12), int_to_hex (255), int_to_bin (5), hex_to_int ("ff"), bin_to_int ("101")) = ("-12", "FF", "101", 255, 5)
{2} <= {1, 2} and {2} < {1, 2} and {1, 2} >= {1, 2} and not ({1} <= {2} or {1} < {1})
{1 -> 2} < {1 -> 2, 3 -> 4} and not ({1 -> 2} <= {1 -> 3})
not ((1, 2) < (1, 3) or [1] <= [1] or dot <= dot or false < true or undef < 0 or undef >= 0)
(larger (1, two), larger ("a", word), larger ({1, 2}, {1})) = (2, "b", {1, 2})
(half (4), half (3), side (square (3)), side (dot), side (undef)) = (2, undef, 3, undef, undef)
(hd ([1, 2]), tl ([1, 2]), hd (tl ([1])), tl (tl ([1])), length (nil)) = (1, [2], undef, undef, 0)
((1 :: 2 :: nil), [1] @ [2], append ([1], []), concat ([[1], [], [2]])) = ([1, 2], [1, 2], [1], [1, 2])
([1..3], [3..1], list_interval (7, 1, -3), list_interval (1, 6, two), list_interval (1, 1, 0)) = ([1, 2, 3], [], [7, 4, 1], [1, 3, 5], [1])
({3..1}, set_interval (0, 4, 2), list_interval (1, 5, -1)) = (emptyset, {4, 0, 2, 2}, [])
(({1} union {two}), {1, 2} intersect {2, 3}, {1, 2} \ {2}, card ({1, 1})) = ({1, 2}, {2}, {1}, 1)
member (two, {1..3}) and not member (undef, {1..3}) and member (undef, {1, undef})
(prod ({1, 2}, {dot}), element_of ({5}), element_of ({5, 6})) = ({(1, dot), (2, dot)}, 5, undef)
(Union ({{1}, {2}}), Intersect ({{1, 2}, {2, 3}}), Intersect ({{1}} \ {{1}})) = ({1, 2}, {2}, undef)
(apply ({1 -> 2}, 1), apply ({1 -> 2}, 2), {1 -> 1, 1 -> 2}, {1 -> 1, 1 -> 1}) = (2, undef, undef, {1 -> 1})
(map_union ({1 -> 2}, {3 -> 4}), map_union ({1 -> 2}, {1 -> 2})) = ({1 -> 2, 3 -> 4}, undef)
(override ({1 -> 2, 3 -> 4}, {1 -> 5}), map_card (emptymap)) = ({1 -> 5, 3 -> 4}, 0)
(domain ({1 -> 2, 3 -> 2}), range ({1 -> 2, 3 -> 2})) = ({1, 3}, {2})
(list_to_set ([2, 1]), set_to_list ({square (1), dot}), map_to_set ({1 -> 2})) = ({1, 2}, [dot, square (1)], {(1, 2)})
(set_to_map ({(1, 2)}), list_to_map ([(1, 2)]), map_to_list ({1 -> 2})) = ({1 -> 2}, {1 -> 2}, [(1, 2)])
{ n mod 2 -> n | n in {1..3} } = undef and { n -> 0 | n in {1..3} with odd (n) } = {1 -> 0, 3 -> 0}
[ a * b | box (a, b) in [dot, box (2, 3), undef, box (1, 0)] with b > 0 ] = [6]
(exists square (n) in {dot, square (1)} : n = 1) and not (forall square (n) in {dot, square (1)})
(forall n in [1, 2] : n > 0) and (forall n in {1..0} : false) and not (exists n in {1..0})
case ([1, -2], "a", true, Some (undef)) of ([_, -2], "a", true, Some (undef)) : true otherwise false endcase
(let [x] == [1, 2] in x endlet, let (x, y) == (1, 2) in let x == y in x end end) = (undef, 2)
(sum (down (4)), squares (3), squares (4), odd (2)) = (9, 9, undef, false)
(FUN_TO_MAP squares, REL_TO_SET odd, FUN_TO_MAP two) = ({1 -> 1, 2 -> 4, 3 -> 9}, {1, 3}, {() -> 2})
(pairs (2), pairs (9), FUN_TO_MAP pairs) = ((2, true), (undef, false), {2 -> (2, true)})
"#;

#[test]
fn every_primitive_and_term_has_its_meaning() {
    let truths: Vec<&str> = TRUTHS.trim().lines().collect();
    let properties = truths.iter().enumerate();
    let properties = properties.map(|(at, truth)| property(&format!("p{at}"), "invariant", truth));
    let checked = project(DEFINITIONS, &properties.collect::<String>()).json("check");
    assert_eq!(
        checked.diagnostics(),
        ["W1001 src/main.asm:14"],
        "{}",
        checked.stdout
    );
    for (at, truth) in truths.iter().enumerate() {
        assert_eq!(
            checked.property(&format!("m::p{at}"))["verdict"],
            "holds",
            "{truth}"
        );
    }
}

#[test]
fn a_term_with_no_meaning_faults_and_says_why() {
    let faults = [
        (
            "half (3) + 1 = 0",
            "this is `undef`, where `+` needs a value",
        ),
        ("false and unused = 0", "1 is divided by zero"),
        ("card (Union ({undef})) = 0", "where `Union` needs a value"),
        (
            "(exists n in tl (nil) : n)",
            "where a quantifier needs a value",
        ),
        ("hd ([])", "no boolean or tuple can be"),
        ("sqrt (-1.0) = 0.0", "no finite number"),
        ("ord (\"\") = 0", "no first character"),
        ("lsh (1, 63) = 0", "overflows 64 bits"),
        ("AG (true)", "use it in a `ctl` property"),
    ];
    for (term, why) in faults {
        let project = project(DEFINITIONS, &property("p", "invariant", term));
        project.run("check").exits(1).says(why);
    }
}
