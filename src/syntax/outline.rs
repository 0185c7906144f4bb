//! Turns the tape into the public syntax tree.
//!
//! The grammar parses expressions in a left-factored form. For an RFC query, this puts back the levels
//! that the ABNF has: `logical-or-expr`, `basic-expr`, `comparable`, `singular-query` and the rest.

use std::sync::Arc;

use super::lower::operator_of;
use super::rule::Rule;
use super::syntax_tree::SyntaxNode;
use super::tape::Syntax;
use crate::base::limits::with_stack;

pub(super) fn outline(root: Syntax<'_>, as_abnf: bool) -> SyntaxNode {
    let source: Arc<str> = root.source().into();
    let mut offsets: Vec<usize> = source.char_indices().map(|(at, _)| at).collect();
    offsets.push(source.len());
    Outline { source, offsets, as_abnf }.node(root)
}

struct Outline {
    source: Arc<str>,
    /// Where each character starts.
    offsets: Vec<usize>,
    as_abnf: bool,
}

impl Outline {
    fn named(&self, rule: &'static str, over: Syntax<'_>, children: Vec<SyntaxNode>) -> SyntaxNode {
        let [start, end] =
            [over.span().start, over.span().end].map(|at| self.offsets.partition_point(|&other| other < at));
        let source = Arc::clone(&self.source);
        let is_text = rule == over.rule().name() && over.rule().is_text();
        SyntaxNode { rule, is_text, source, span: over.span(), characters: start..end, children }
    }

    /// `inner` inside the rules, outermost first.
    fn wrapped(&self, rules: &[&'static str], over: Syntax<'_>, inner: SyntaxNode) -> SyntaxNode {
        rules.iter().rev().fold(inner, |inner, rule| self.named(rule, over, vec![inner]))
    }

    /// The children of `parent`, with `operand` for those that are expressions.
    fn children(&self, parent: Syntax<'_>, operand: impl Fn(Syntax<'_>) -> SyntaxNode) -> Vec<SyntaxNode> {
        let convert = |child: Syntax<'_>| match (child.rule(), child.text()) {
            (Rule::Operator, "&&") => {
                SyntaxNode { is_text: true, ..self.named(Rule::Conjunction.name(), child, Vec::new()) }
            }
            (Rule::Operator, "||") => {
                SyntaxNode { is_text: true, ..self.named(Rule::Disjunction.name(), child, Vec::new()) }
            }
            (Rule::Operator, "!") => self.named("logical-not-op", child, Vec::new()),
            (Rule::Operator, _) => self.named("comparison-op", child, Vec::new()),
            (rule, _) if rule.is_text() || rule == Rule::FunctionName => self.node(child),
            _ => with_stack(|| operand(child)),
        };
        parent.children().into_iter().map(convert).collect()
    }

    fn node(&self, syntax: Syntax<'_>) -> SyntaxNode {
        let children = match syntax.rule() {
            Rule::Filter | Rule::Paren if self.as_abnf => self.children(syntax, |test| self.logical(test)),
            Rule::Call if self.as_abnf => self.children(syntax, |argument| self.argument(argument)),
            _ => syntax.children().into_iter().map(|child| with_stack(|| self.node(child))).collect(),
        };
        self.named(syntax.rule().name(), syntax, children)
    }

    fn logical(&self, test: Syntax<'_>) -> SyntaxNode {
        let and = |test: Syntax<'_>| self.chain(test, "&&", "logical-and-expr", |test| self.basic(test));
        self.wrapped(&["logical-expr"], test, self.chain(test, "||", "logical-or-expr", and))
    }

    fn chain(
        &self,
        test: Syntax<'_>,
        operator: &str,
        rule: &'static str,
        operand: impl Fn(Syntax<'_>) -> SyntaxNode,
    ) -> SyntaxNode {
        let operands =
            if operator_of(test) == operator { self.children(test, operand) } else { vec![operand(test)] };
        self.named(rule, test, operands)
    }

    fn basic(&self, test: Syntax<'_>) -> SyntaxNode {
        let inner = match test.rule() {
            Rule::Operation => {
                self.named("comparison-expr", test, self.children(test, |side| self.comparable(side)))
            }
            Rule::Paren => self.node(test),
            Rule::Prefixed if test.last().rule() == Rule::Paren => {
                let mut children = self.children(test, |paren| self.node(paren));
                let inside = children.pop().map(|paren| paren.children).unwrap_or_default();
                self.named("paren-expr", test, children.into_iter().chain(inside).collect())
            }
            Rule::Prefixed => {
                self.named("test-expr", test, self.children(test, |tested| self.tested(tested)))
            }
            _ => self.named("test-expr", test, vec![self.tested(test)]),
        };
        self.wrapped(&["basic-expr"], test, inner)
    }

    fn tested(&self, tested: Syntax<'_>) -> SyntaxNode {
        self.wrapped(
            if tested.rule() == Rule::Call { &[] } else { &["filter-query"] },
            tested,
            self.node(tested),
        )
    }

    fn argument(&self, argument: Syntax<'_>) -> SyntaxNode {
        let inner = match argument.rule() {
            Rule::Number | Rule::String | Rule::True | Rule::False | Rule::Null => {
                self.wrapped(&["literal"], argument, self.node(argument))
            }
            _ => self.logical(argument),
        };
        self.wrapped(&["function-argument"], argument, inner)
    }

    fn comparable(&self, side: Syntax<'_>) -> SyntaxNode {
        let singular = |rule| {
            let segments = self.children(side.last(), |segment| self.singular_segment(segment));
            let parts =
                vec![self.node(side.first()), self.named("singular-query-segments", side.last(), segments)];
            self.wrapped(&["singular-query"], side, self.named(rule, side, parts))
        };
        let inner = match side.rule() {
            Rule::Call => self.node(side),
            Rule::RelativeQuery => singular("rel-singular-query"),
            Rule::Query => singular("abs-singular-query"),
            _ => self.wrapped(&["literal"], side, self.node(side)),
        };
        self.wrapped(&["comparable"], side, inner)
    }

    fn singular_segment(&self, segment: Syntax<'_>) -> SyntaxNode {
        let holder = segment.first().part(Rule::Bracketed).unwrap_or(segment.first());
        let parts = holder.children().into_iter().filter(|part| part.rule() != Rule::Blanks);
        let parts: Vec<_> =
            parts.map(|part| if part.rule() == Rule::Selector { part.first() } else { part }).collect();
        let rule = if parts.iter().any(|part| part.rule() == Rule::Index) {
            "index-segment"
        } else {
            "name-segment"
        };
        self.named(rule, segment, parts.into_iter().map(|part| self.node(part)).collect())
    }
}
