//! Markup as plain data. One shape for every element also keeps the wasm small, since each
//! distinct `view!` is compiled on its own.

pub type Attribute = (&'static str, String);

/// An element, or a text if it has no tag. The default is an empty text, which only keeps a place.
#[derive(Default)]
pub struct Node {
    pub tag: &'static str,
    pub text: String,
    pub attributes: Vec<Attribute>,
    pub children: Vec<Node>,
}

impl Node {
    pub fn element(tag: &'static str, class: &str, children: Vec<Self>) -> Self {
        let element = Self {
            tag,
            children,
            ..Self::default()
        };
        element.with_if(!class.is_empty(), "class", class)
    }

    /// An element that holds only words.
    pub fn words(tag: &'static str, class: &str, words: &str) -> Self {
        let text = Self {
            text: words.to_owned(),
            ..Self::default()
        };
        Self::element(tag, class, vec![text])
    }

    #[must_use]
    pub fn with(self, name: &'static str, value: &str) -> Self {
        self.with_if(true, name, value)
    }

    #[must_use]
    pub fn with_if(mut self, applies: bool, name: &'static str, value: &str) -> Self {
        if applies {
            self.attributes.push((name, value.to_owned()));
        }
        self
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        let found = self.attributes.iter().find(|(each, _)| *each == name);
        found.map(|(_, value)| value.as_str())
    }
}
