use crate::{Collection, TypeId};
use serde::{Deserialize, Serialize};

/// The primitive operations. [`apply`](crate::interp::apply) defines them.
///
/// Arrays are lists of a fixed length. Integer operations fault when they leave 64 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Op {
    Not,
    /// On booleans, with both sides evaluated.
    And,
    Or,
    /// `Eq` and `Ne` take any two values of one type; the orders take integers, tuples of them, or
    /// strings.
    Compare(Cmp),

    Neg,
    Abs,
    Arith(Arith),
    /// Euclidean, as is `Rem`.
    Div,
    Rem,
    Min,
    Max,
    /// Faults on a negative exponent.
    Pow,
    BitAnd,
    BitOr,
    BitXor,
    /// Shifts fault unless the distance is in `0..64`.
    Shl,
    Shr,

    /// A tuple, or a struct with its fields in the order of their declaration.
    Tuple,
    Field(u32),
    /// A value of an enum, by the variant's position. `None` is 0 and `Some` is 1.
    Variant(u32),
    /// Whether the operand is of this variant.
    Is(u32),
    /// A field of an operand that is known to be of this variant.
    Payload {
        variant: u32,
        field: u32,
    },

    /// A collection of the operands. For a map they are key, value, key, value, and so on.
    Make(Collection),
    /// `(element, count)`: an array.
    Repeat,
    /// `(low, high)`: the set of integers from `low`, without `high`.
    Range,
    RangeInclusive,
    /// Of a list, set or map.
    Len,
    IsEmpty,
    /// Of a list or set of integers.
    Sum,
    /// `(collection, x)`: an element of a list or set, or a key of a map.
    Contains,
    /// `(list, index)` or `(map, key)`; faults when there is none.
    Index,
    /// `(list, index, x)` or `(map, key, x)`: replaces an element that must exist.
    Update,
    /// Of a list, or the least element of a set. `First`, `Last` and `Rest` fault when it is empty.
    First,
    Last,
    Rest,
    /// `(list, x)`.
    Append,
    Concat,
    /// `(list, n)`: the first `n` elements, and all but those. `n` is clamped to the length.
    Take,
    Skip,
    /// `(set, x)`.
    With,
    /// `(set, x)` or `(map, key)`.
    Without,
    Union,
    Intersection,
    Difference,
    IsSubset,
    /// Of a map: the set of its keys, and the list of its values in the order of the keys.
    Keys,
    Values,
    /// `(map, key, value)`.
    Put,
    /// `(map, key)`: an `Option`.
    Get,
    /// The elements of a list or set, or the pairs of a map, as another collection.
    Convert(Collection),
    /// Whether the operand is within the ranges and capacities of a type.
    Fits(TypeId),

    Float(FloatOp),
    Text(TextOp),
    /// The whole result of a function whose value only a simulation can get, from its
    /// [`Guide`](crate::interp::Guide).
    Ask,

    // In a module only.
    /// `None` if its type turns out to be an `Option`, and otherwise a fault.
    Undefined,
    /// On two locals that are `Some`: the order of numbers and strings, or inclusion of sets and
    /// maps. False on all else.
    Order(Cmp),
    /// Of a call of a function of one parameter, which is not made: a set that has every argument
    /// that the model may give that function. The narrow pass works it out.
    Arguments,

    // Made by the unfold pass. None of them faults.
    /// Arithmetic that is known to stay within 64 bits wherever its result matters.
    Wrapping(Arith),
    /// `(condition, then, else)`.
    Select,
    /// `(index, x0, x1, ..)`: the last operand if the index names no other.
    Pick,
    /// The position of a value's variant.
    Tag,
    /// `(collection, i)`: the element at a position that exists.
    Nth,
    /// Like `Make`, with a boolean before each element or key that says whether it is present.
    Gather(Collection),
    /// `Append`, on a list that is not used again and so may be changed in place.
    Push,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Cmp {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Arith {
    Add,
    Sub,
    Mul,
}

/// On integers that stand for finite numbers, as [`encode_float`](crate::interp::encode_float) has
/// it. They fault where there is no such result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum FloatOp {
    Add,
    Sub,
    Mul,
    Div,
    Neg,
    Sqrt,
    Exp,
    Ln,
    Sin,
    Cos,
    Atan,
    /// To a plain integer, as is `Round`, which takes halves upward.
    Truncate,
    Round,
    FromInt,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum TextOp {
    Concat,
    /// Of the first character.
    Code,
    Character,
    /// An integer in base 2, 10 or 16.
    Write(u8),
    Read(u8),
}

impl Op {
    /// Whether some well-typed operands make it fault.
    pub fn may_fault(self) -> bool {
        use Op::*;
        let arithmetic = matches!(
            self,
            Neg | Abs | Arith(_) | Div | Rem | Pow | Shl | Shr | Sum
        );
        let partial = matches!(self, Float(_) | Text(_) | Ask);
        arithmetic || partial || matches!(self, Index | Update | First | Last | Rest)
    }
}

impl Cmp {
    pub fn accepts(self, order: std::cmp::Ordering) -> bool {
        match self {
            Cmp::Eq => order.is_eq(),
            Cmp::Ne => order.is_ne(),
            Cmp::Lt => order.is_lt(),
            Cmp::Le => order.is_le(),
            Cmp::Gt => order.is_gt(),
            Cmp::Ge => order.is_ge(),
        }
    }
}

impl Arith {
    /// The exact result, which may not fit in 64 bits.
    pub fn exact(self, left: i64, right: i64) -> i128 {
        let (left, right) = (i128::from(left), i128::from(right));
        match self {
            Arith::Add => left + right,
            Arith::Sub => left - right,
            Arith::Mul => left * right,
        }
    }
}
