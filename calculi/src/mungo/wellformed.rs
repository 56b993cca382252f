//! What is asked of a program before typing: Tables 2.1, 2.3 and 2.4, and Section 2.3.5.

use smallvec::SmallVec;
use soundstep_harness::text::did_you_mean;
use soundstep_harness::{Judgment, Rules, Span};

use super::errata::T1;
use super::syntax::*;
use super::tables::{ClassTable, Tables};
use super::types::Type;
use super::usage::{Form, Point, Shape, State, Written};

soundstep_harness::declare! {
    pub static ITEMS;

    /// Declarations have names of their own.
    wellformed Decl {
        /// No two classes, fields of a class or methods of a class share a name.
        distinct [fixed: "a name must stand for one declaration"],
        /// A parameter shares its name with no field and no other parameter.
        parameter [fixed: "a name must stand for one declaration"],
    };
    /// The entry class (Section 2.3.5).
    wellformed Main {
        /// The entry class has a method `main`.
        method [fixed: "without it there is nothing to run"],
        /// The usage of the entry class is `{main; end}`.
        usage,
        /// `main` takes and returns only `void`.
        signature,
    };
    /// Table 2.1: a sequence.
    wellformed Seq_W {
        /// The first expression can finish.
        finishes [harmless: "with no label in scope it is implied, by Con_W and Lab_W"],
    };
    /// Table 2.1: a call can finish.
    wellformed Call_W;
    /// Table 2.1: a conditional.
    wellformed If_W {
        /// Some arm can finish.
        finishes,
    };
    /// Table 2.1: an assignment.
    wellformed Assign_W {
        /// The value can finish.
        finishes [harmless: "with no label in scope it is implied, by Con_W and Lab_W"],
    };
    /// Table 2.1: a value can finish.
    wellformed Val_W;
    /// Table 2.1: `new` can finish.
    wellformed New_W;
    /// Table 2.1: a loop.
    wellformed Lab_W {
        /// The loop has a way out.
        finishes,
    };
    /// Table 2.1: `continue`.
    wellformed Con_W {
        /// The `continue` is the last thing that its loop does.
        scope,
    };
    /// Table 2.3: a parallel usage.
    wellformed Par_U {
        /// The sides use no field in common.
        fields,
        /// The sides have no method in common.
        methods [harmless: "such a method uses no field, and the run keeps both sides that could have taken it"],
    };
    /// Tables 2.3 and 2.4: a variable.
    wellformed Var_U {
        /// A `rec` binds the variable, on the same side of every parallel.
        bound [fixed: "an unbound variable stands for no usage"],
    };
    /// Table 2.4: a recursive usage.
    wellformed Rec_U {
        /// The usage can reach `end`.
        finishes [harmless: "typing lets no object be dropped before `end`, so its owner never finishes"],
    };
}

/// Checks every declaration.
pub(super) fn program(tables: &Tables, rules: &Rules) -> Judgment<()> {
    let check = WellFormed { tables, rules };
    check.distinct(tables.repeated_class().map(|class| (class.name.0, class.span)))?;
    for class in &tables.classes {
        check.class(class)?;
    }
    for &(class, usage) in &tables.signatures {
        check.usage(tables.class(class), usage)?;
    }
    check.entry()
}

struct WellFormed<'a> {
    tables: &'a Tables,
    rules: &'a Rules,
}

/// θ, as the labels in scope: those of `labels` from `visible` on.
struct Scope<'a> {
    labels: &'a mut Vec<Label>,
    visible: usize,
}

impl WellFormed<'_> {
    fn distinct(&self, repeated: Option<(soundstep_harness::text::Symbol, Span)>) -> Judgment<()> {
        let span = repeated.map_or(Span::NONE, |(_, span)| span);
        self.rules.explained(&Decl::distinct, span, repeated.is_none(), || {
            repeated
                .map(|(name, _)| format!("`{}` is declared twice", self.tables.text(name)))
                .unwrap_or_default()
        })
    }

    fn class(&self, class: &ClassTable) -> Judgment<()> {
        self.rules.apply(&Decl);
        self.distinct(class.repeated_field().map(|field| (field.name.0, field.span)))?;
        self.distinct(class.repeated_method().map(|method| (method.name.0, method.span)))?;
        self.usage(Some(class), class.usage)?;
        let mut labels = Vec::new();
        for method in &class.decl.methods {
            let [first, second] = method.params.each_ref().map(|param| param.name);
            for ParamName(name) in [first, second].into_iter().flatten() {
                let own = first != second && class.index(FieldName(name)).is_none();
                self.rules.explained(&Decl::parameter, method.span, own, || {
                    format!("`{}` is declared twice", self.tables.text(name))
                })?;
            }
            // With no label in scope, only ⊤ can be the result.
            self.expr(&method.body, &mut Scope { labels: &mut labels, visible: 0 })?;
        }
        Ok(())
    }

    fn entry(&self) -> Judgment<()> {
        let Some((class, main)) = self.tables.entry() else { return Ok(()) };
        let (rules, usages) = (self.rules, &self.tables.usages);
        rules.apply(&Main);
        let main = rules.require(&Main::method, class.decl.span, main, String::new)?;
        let once = match usages.form(usages.state(class.usage.start)) {
            Form::Branch(point) => {
                matches!(*usages.arms(point), [(name, next)] if name == main.decl.name && usages.state(next) == State::END)
            }
            _ => false,
        };
        rules.premise(&Main::usage, class.decl.usage.span(), once)?;
        let types = (main.signature.result, main.signature.before, main.signature.after);
        rules.premise(
            &Main::signature,
            main.decl.span,
            types == (Type::VOID, [Type::VOID; 2], [Type::VOID; 2]),
        )
    }

    /// Tables 2.3 and 2.4. The other rules of both only pass the judgment on to their parts.
    fn usage(&self, class: Option<&ClassTable>, usage: Written) -> Judgment<()> {
        let (rules, usages) = (self.rules, &self.tables.usages);
        for point in usage.points() {
            if let Shape::Var(name, binder) = *usages.shape(point) {
                rules.apply(&Var_U);
                rules.require(&Var_U::bound, usages.span(point), binder, || {
                    let name = self.tables.text(name.0);
                    format!("`{name}` is not bound here{}", did_you_mean(name, ["end"]))
                })?;
            }
        }
        usage.points().try_for_each(|point| match *usages.shape(point) {
            Shape::Rec(..) => {
                rules.apply(&Rec_U);
                rules.premise(&Rec_U::finishes, usages.span(point), usages.can_finish(point))
            }
            Shape::Par { sides: [left, right], next, .. } => {
                self.par(class, [self.methods(left, right), self.methods(right, next)], usages.span(point))
            }
            _ => Ok(()),
        })
    }

    /// `methods(u)`, for the usage written from `start` up to `end`.
    fn methods(&self, start: Point, end: Point) -> SmallVec<[MethodName; 8]> {
        let arms = start.until(end).flat_map(|point| self.tables.usages.arms(point));
        let mut methods: SmallVec<_> = arms.map(|&(method, _)| method).collect();
        methods.sort_unstable();
        methods.dedup();
        methods
    }

    /// Par of Table 2.3, on the methods of each side.
    fn par(
        &self,
        class: Option<&ClassTable>,
        methods: [SmallVec<[MethodName; 8]>; 2],
        span: Span,
    ) -> Judgment<()> {
        self.rules.apply(&Par_U);
        let shared = common(&methods);
        self.rules.explained(&Par_U::methods, span, shared.is_none(), || {
            shared.map(|method| format!("both have {}()", self.tables.text(method.0))).unwrap_or_default()
        })?;
        let Some(class) = class else { return Ok(()) };
        let shared = common(&methods.map(|methods| {
            let members = methods.into_iter().filter_map(|method| class.method(method));
            let mut fields: SmallVec<[_; 8]> =
                members.flat_map(|it| it.signature.fields.iter().copied()).collect();
            fields.sort_unstable();
            fields
        }));
        self.rules.explained(&Par_U::fields, span, shared.is_none(), || {
            shared
                .map(|it| format!("both use `{}`", self.tables.text(class.field(it).name.0)))
                .unwrap_or_default()
        })
    }

    /// Table 2.1: `θ ⊢ e ⊣ θ′`. Only whether ⊤ is in θ′ matters, so that is the result.
    fn expr(&self, mut expr: &Expr, scope: &mut Scope<'_>) -> Judgment<bool> {
        let rules = self.rules;
        while let Kind::Seq(first, rest) = expr.kind() {
            rules.apply(&Seq_W);
            rules.premise(&Seq_W::finishes, first.span(), self.with_tail(first, scope)?)?;
            expr = rest;
        }
        match expr.kind() {
            Kind::Seq(..) => {}
            Kind::Call(_) => rules.apply(&Call_W),
            Kind::If(_, [yes, no]) => {
                rules.apply(&If_W);
                rules.premise(
                    &If_W::finishes,
                    expr.span(),
                    self.expr(yes, scope)? | self.expr(no, scope)?,
                )?;
            }
            Kind::Assign(_, value) => {
                rules.apply(&Assign_W);
                rules.premise(&Assign_W::finishes, value.span(), self.with_tail(value, scope)?)?;
            }
            Kind::Value(_) | Kind::Print(_) | Kind::Input => rules.apply(&Val_W),
            Kind::New(_) => rules.apply(&New_W),
            Kind::Loop(label, body) => {
                rules.apply(&Lab_W);
                scope.labels.push(*label);
                let finishes = self.expr(body, scope)?;
                scope.labels.pop();
                rules.premise(&Lab_W::finishes, expr.span(), finishes)?;
            }
            Kind::Continue(label) => {
                rules.apply(&Con_W);
                rules.explained(
                    &Con_W::scope,
                    expr.span(),
                    scope.labels[scope.visible..].contains(label),
                    || {
                        let name = self.tables.text(label.0);
                        match scope.labels.contains(label) {
                            true => format!(
                                "more of the loop `{name}` follows it; a label reaches as far right as it can"
                            ),
                            false => {
                                let labels = scope.labels.iter().map(|it| self.tables.text(it.0));
                                format!("it is in no loop `{name}`{}", did_you_mean(name, labels))
                            }
                        }
                    },
                )?;
                return Ok(false);
            }
            Kind::Binary(_, operands) => {
                for operand in operands {
                    rules.premise(&Assign_W::finishes, operand.span(), self.with_tail(operand, scope)?)?;
                }
            }
        }
        Ok(true)
    }

    /// An expression that something follows.
    fn with_tail(&self, expr: &Expr, scope: &mut Scope<'_>) -> Judgment<bool> {
        let visible = if self.rules.as_printed(&T1) { scope.visible } else { scope.labels.len() };
        self.expr(expr, &mut Scope { labels: scope.labels, visible })
    }
}

/// An item of both lists, of which the second is sorted.
fn common<T: Ord + Copy>([left, right]: &[SmallVec<[T; 8]>; 2]) -> Option<T> {
    left.iter().copied().find(|item| right.binary_search(item).is_ok())
}
