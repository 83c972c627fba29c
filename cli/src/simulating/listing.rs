//! What the prompt shows on request: possible steps, initial states and values.

use super::Console;
use crate::report::story::shorten;
use crate::shell::{FAINT, paint};
use mcspec_ir::interp::Fault;
use mcspec_ir::{State, Value, itf};
use mcspec_simulator::{Offer, Query};
use mcspec_syntax::printable;
use serde_json::json;

impl Console<'_> {
    /// From the state after this many steps.
    pub(super) fn ways(&self, steps: usize, from: &State, offer: &Offer) {
        if offer.ways().len() > 0 {
            self.shell.print(&paint(FAINT, "possible steps:"));
        }
        for (number, way) in (1..).zip(offer.ways()) {
            let (label, to) = (format!("[{number}]"), way.result.as_ref());
            self.shell
                .print(&self.step_lines(&label, from, &way.how, to));
            self.json(|| {
                let mut message = self.step_message(steps + 1, Some(&way.how), to);
                (message["reason"], message["number"]) = ("way".into(), number.into());
                message
            });
        }
        if !offer.is_complete {
            self.tell("there may be more: `ways TEXT` looks for them, and `take ACTION` picks one");
        }
    }

    pub(super) fn starts(&self, starts: &[State]) {
        for (number, state) in (1..).zip(starts) {
            let values = self.model.show_state(state).into_iter();
            let values = Vec::from_iter(values.map(|(name, value)| format!("{name} = {value}")));
            let (label, values) = (format!("[{number}]"), shorten(&values.join(", ")));
            self.shell.print(&format!("{label:>5} {values}"));
            self.json(|| json!({"reason": "start", "number": number, "state": self.values(state)}));
        }
    }

    /// A fault is a result like any other: a watch may well have no value in some states.
    pub(super) fn value(&self, query: &Query, result: Result<Value, Fault>, watch: Option<usize>) {
        let mut message = json!({ "reason": "value", "expression": query.text });
        let text = match result {
            Ok(value) => {
                message["value"] = itf::write_value(&query.model.types, &value, query.ty());
                query.model.types.show(&value, query.ty())
            }
            Err(fault) => {
                message["fault"] = fault.message.as_str().into();
                format!("fault: {}", fault.message)
            }
        };
        let mut line = text.clone();
        message["text"] = text.into();
        if let Some(number) = watch {
            line = format!("watch {number}: {} = {line}", query.text);
            message["watch"] = number.into();
        }
        self.shell.print(&printable(&line));
        self.json(|| message);
    }
}
