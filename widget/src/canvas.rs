//! A screen's markup as a Leptos view, which builds its elements once and then patches them.

use leptos::prelude::{Mountable, Render};
use leptos::tachys::renderer::dom::Dom;
use leptos::tachys::view::{iterators::VecState, strings::StringState};
use screens::{Attribute, Node};
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlInputElement};

const SVG: &str = "http://www.w3.org/2000/svg";

pub struct Part(pub Node);

pub enum Drawn {
    Text(StringState),
    Element {
        element: Element,
        tag: &'static str,
        attributes: Vec<Attribute>,
        children: VecState<Drawn>,
    },
}

impl Part {
    pub fn show(self, earlier: Option<Drawn>, container: &Element) -> Drawn {
        if let Some(mut drawn) = earlier {
            self.rebuild(&mut drawn);
            return drawn;
        }
        let mut drawn = self.build();
        drawn.mount(container, None);
        drawn
    }
}

impl Render for Part {
    type State = Drawn;

    fn build(self) -> Drawn {
        let Self(node) = self;
        if node.tag.is_empty() {
            return Drawn::Text(node.text.build());
        }
        let namespace = matches!(node.tag, "svg" | "path").then_some(SVG);
        let element = Dom::create_element(node.tag, namespace);
        patch(&element, &[], &node);
        let mut children = parts(node.children).build();
        children.mount(&element, None);
        Drawn::Element {
            element,
            tag: node.tag,
            attributes: node.attributes,
            children,
        }
    }

    fn rebuild(self, drawn: &mut Drawn) {
        let Self(node) = self;
        match drawn {
            Drawn::Text(text) if node.tag.is_empty() => node.text.rebuild(text),
            Drawn::Element {
                element,
                tag,
                attributes,
                children,
            } if *tag == node.tag => {
                patch(element, attributes, &node);
                *attributes = node.attributes;
                parts(node.children).rebuild(children);
            }
            _ => {
                let mut other = Self(node).build();
                drawn.insert_before_this(&mut other);
                drawn.unmount();
                *drawn = other;
            }
        }
    }
}

impl Mountable for Drawn {
    fn unmount(&mut self) {
        match self {
            Self::Text(text) => text.unmount(),
            Self::Element { element, .. } => element.unmount(),
        }
    }

    fn mount(&mut self, parent: &Element, marker: Option<&web_sys::Node>) {
        match self {
            Self::Text(text) => text.mount(parent, marker),
            Self::Element { element, .. } => element.mount(parent, marker),
        }
    }

    fn insert_before_this(&self, child: &mut dyn Mountable) -> bool {
        match self {
            Self::Text(text) => text.insert_before_this(child),
            Self::Element { element, .. } => element.insert_before_this(child),
        }
    }

    fn elements(&self) -> Vec<Element> {
        match self {
            Self::Text(_) => Vec::new(),
            Self::Element { element, .. } => vec![element.clone()],
        }
    }
}

fn parts(nodes: Vec<Node>) -> Vec<Part> {
    nodes.into_iter().map(Part).collect()
}

fn patch(element: &Element, before: &[Attribute], node: &Node) {
    for (name, _) in before {
        if node.attribute(name).is_none() {
            Dom::remove_attribute(element, name);
        }
    }
    for attribute in &node.attributes {
        if !before.contains(attribute) {
            Dom::set_attribute(element, attribute.0, &attribute.1);
        }
    }
    // Once the payer has touched an input, its attributes no longer say what it shows.
    if node.tag == "input" {
        let input: &HtmlInputElement = element.unchecked_ref();
        input.set_checked(node.attribute("checked").is_some());
        let value = node.attribute("value").unwrap_or_default();
        // Writing the same text would break a phone keyboard's composing.
        if input.value() != value {
            input.set_value(value);
        }
    }
}
