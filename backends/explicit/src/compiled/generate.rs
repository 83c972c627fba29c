//! Drives Cranelift: one function for each group of steps, each predicate, and what they call.

use super::emitter::{Emitter, Environment};
use super::layout::Layout;
use super::runtime::Shared;
use crate::system::Labels;
use cranelift_codegen::ir::{AbiParam, Signature, types::I64};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module};
use mcspec_ir::{FnId, Node, Unfolded, walk_block};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// Statements in one function of steps. Compiling is slower than linear in a function's size.
const GROUP_SIZE: usize = 1500;

pub(super) struct Code {
    pub module: JITModule,
    pub steps: Vec<FuncId>,
    pub functions: FxHashMap<FnId, FuncId>,
    /// Declared, and still to be generated.
    waiting: Vec<FnId>,
}

pub(super) fn generate<'a>(
    unfolded: &'a Unfolded,
    predicates: &[FnId],
    layout: &Layout,
    labels: &Labels,
    shared: &mut Shared<'a>,
) -> Option<Code> {
    let mut code = Code {
        module: module()?,
        steps: Vec::new(),
        functions: FxHashMap::default(),
        waiting: Vec::new(),
    };
    let (mut context, mut builder_context) =
        (code.module.make_context(), FunctionBuilderContext::new());
    let mut define = |code: &mut Code, id: FuncId, params: usize, body: &dyn Fn(&mut Emitter)| {
        context.func.signature = code.signature(3 + params);
        let builder = FunctionBuilder::new(&mut context.func, &mut builder_context);
        let mut emitter = Emitter::new(
            builder,
            Environment {
                unfolded,
                layout,
                labels,
                shared: &mut *shared,
                code: &mut *code,
            },
        );
        body(&mut emitter);
        emitter.finish();
        let defined = code.module.define_function(id, &mut context);
        debug_assert!(defined.is_ok(), "{defined:?}");
        code.module.clear_context(&mut context);
        defined.ok()
    };
    for group in groups(unfolded) {
        let id = code.declare(0);
        code.steps.push(id);
        define(&mut code, id, 0, &|emitter| emitter.steps(group.clone()))?;
    }
    for &predicate in predicates {
        code.function(predicate, 0);
    }
    while let Some(function) = code.waiting.pop() {
        let (id, routine) = (
            code.functions[&function],
            &unfolded.model.function(function).routine,
        );
        define(&mut code, id, routine.params, &|emitter| {
            emitter.function(routine)
        })?;
    }
    code.module.finalize_definitions().ok()?;
    Some(code)
}

impl Code {
    /// Declares a function if it is new.
    pub fn function(&mut self, function: FnId, params: usize) -> FuncId {
        if !self.functions.contains_key(&function) {
            let id = self.declare(params);
            self.functions.insert(function, id);
            self.waiting.push(function);
        }
        self.functions[&function]
    }

    /// Everything takes words and gives one.
    pub fn signature(&self, words: usize) -> Signature {
        let mut signature = self.module.make_signature();
        signature.params = vec![AbiParam::new(I64); words];
        signature.returns = vec![AbiParam::new(I64)];
        signature
    }

    /// The context, the state and the calls still allowed come before the parameters.
    fn declare(&mut self, params: usize) -> FuncId {
        let signature = self.signature(3 + params);
        self.module
            .declare_anonymous_function(&signature)
            .expect("a function without a name cannot clash")
    }
}

fn module() -> Option<JITModule> {
    let mut flags = settings::builder();
    let verify = if cfg!(debug_assertions) {
        "true"
    } else {
        "false"
    };
    let options = [
        ("opt_level", "speed"),
        ("is_pic", "false"),
        ("enable_verifier", verify),
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
    ];
    options
        .into_iter()
        .try_for_each(|(name, value)| flags.set(name, value))
        .ok()?;
    let isa = cranelift_native::builder()
        .ok()?
        .finish(settings::Flags::new(flags))
        .ok()?;
    (isa.pointer_type() == I64).then(|| {
        JITModule::new(JITBuilder::with_isa(
            isa,
            cranelift_module::default_libcall_names(),
        ))
    })
}

fn groups(unfolded: &Unfolded) -> Vec<Range<usize>> {
    let mut groups: Vec<Range<usize>> = Vec::new();
    let mut size = GROUP_SIZE;
    for (index, automaton) in unfolded.model.automata.iter().enumerate() {
        match groups.last_mut() {
            Some(group) if size < GROUP_SIZE => group.end += 1,
            _ => {
                groups.push(index..index + 1);
                size = 0;
            }
        }
        let action = automaton.states[0].action.as_deref().unwrap_or_default();
        walk_block(action, &mut |node| {
            size += usize::from(matches!(node, Node::Stmt(_)))
        });
    }
    groups
}
