//! Models whose steps carry a label, in the variable that [`Model::event`] names.

use crate::{Effects, Model, PropertyId, State, Value};

impl Model {
    /// Whether a property looks at the event, so that its states must tell events apart.
    pub fn reads_event(&self, property: PropertyId) -> bool {
        let Some(event) = self.event else {
            return false;
        };
        let predicates = self.property(property).predicates_and_probes();
        let reads = |id| Effects::of_function(id, &self.functions).reads;
        predicates.into_iter().any(|id| reads(id).contains(&event))
    }

    /// The state of the labelled transition system: the same however it was entered.
    pub fn without_event(&self, mut state: State) -> State {
        if let Some(event) = self.event {
            state[event.index()] = Value::variant(0, Vec::new());
        }
        state
    }
}
