//! A screen's nodes as HTML.

use maud::{Markup, PreEscaped, Render};
use screens::Node;

pub fn markup(node: &Node) -> Markup {
    let mut html = String::new();
    write(node, &mut html);
    PreEscaped(html)
}

/// Tags and attributes' names are literals of ours. Every text and value is escaped.
fn write(node: &Node, html: &mut String) {
    if node.tag.is_empty() {
        return node.text.render_to(html);
    }
    html.extend(["<", node.tag]);
    for (name, value) in &node.attributes {
        html.extend([" ", name, "=\""]);
        value.render_to(html);
        html.push('"');
    }
    html.push('>');
    if node.tag != "input" {
        for child in &node.children {
            write(child, html);
        }
        html.extend(["</", node.tag, ">"]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neither_a_text_nor_a_value_can_become_markup() {
        let node = Node::words("span", "", "<b>&").with("title", "\"><b>");
        let expected = "<span title=\"&quot;&gt;&lt;b&gt;\">&lt;b&gt;&amp;</span>";
        assert_eq!(markup(&node).into_string(), expected);
    }
}
