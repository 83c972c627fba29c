//! The values of external functions that nothing constrains.

use mcspec_ir::{FnId, Model, TypeId, Value, itf};
use mcspec_syntax::Diagnostic;
use serde_json::{Value as Json, json};
use std::collections::BTreeMap;

pub trait Oracle {
    /// A value of the question's type. Each question is put at most once in a state.
    fn answer(&self, question: &Question) -> Result<Value, Vec<Diagnostic>>;
}

pub struct Question<'a> {
    pub model: &'a Model,
    pub function: FnId,
    pub arguments: &'a [Value],
    /// The number of the step about to be taken; 0 while the initial state is made.
    pub step: usize,
}

/// What was answered in one state, by function and arguments, each also as it is saved.
pub(crate) type Answers = BTreeMap<(String, Vec<Value>), (Value, Json)>;

impl Question<'_> {
    pub fn name(&self) -> &str {
        &self.model.function(self.function).name
    }

    /// The type of the answer.
    pub fn ty(&self) -> TypeId {
        self.model.function(self.function).routine.returns
    }

    /// Such as `sensor(2)`, or `input`.
    pub fn text(&self) -> String {
        match self.shown_arguments().as_slice() {
            [] => self.name().to_owned(),
            shown => format!("{}({})", self.name(), shown.join(", ")),
        }
    }

    pub fn shown_arguments(&self) -> Vec<String> {
        let show = |(value, ty)| self.model.types.show(value, ty);
        self.typed().map(show).collect()
    }

    /// The function and the arguments, as they are saved.
    pub(crate) fn json(&self) -> Json {
        let write = |(value, ty)| itf::write_value(&self.model.types, value, ty);
        let arguments: Json = self.typed().map(write).collect();
        json!({ "function": self.name(), "arguments": arguments })
    }

    fn typed(&self) -> impl Iterator<Item = (&Value, TypeId)> {
        let params = &self.model.function(self.function).routine.locals;
        self.arguments.iter().zip(params.iter().map(|p| p.ty))
    }
}
