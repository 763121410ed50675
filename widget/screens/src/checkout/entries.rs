//! The checkout as a plain form's entries. They carry it through a post to the edge, and from the
//! edge's HTML into the widget.

use shared::Field;

use super::Checkout;
use crate::{layout::Layout, screen::Screen};

const DISCLOSED: &str = "disclosed";
const STEP: &str = "step";

impl Checkout {
    /// The fields that the payer fills in, whether or not this screen has a control for them.
    pub fn field_entries(&self) -> Vec<(&'static str, &str)> {
        let typed = &self.form.typed;
        let fields = self
            .view
            .iter()
            .flat_map(|view| Layout::of(view, typed).fields);
        fields
            .map(|field| (field.as_str(), typed.get(field)))
            .collect()
    }

    /// These go after the fields, since a step is judged by them.
    pub fn step_entries(&self) -> [(&'static str, &'static str); 2] {
        let step = match self.screen() {
            Some(Screen::Form) if self.form.attempted => "faults",
            Some(Screen::Form) => "form",
            _ => "review",
        };
        let disclosed = if self.form.disclosed { "1" } else { "" };
        [(DISCLOSED, disclosed), (STEP, step)]
    }

    /// Takes one entry. False means that its field has been fixed since the form was drawn.
    pub fn restore(&mut self, name: &str, value: &str) -> bool {
        let Some(view) = &self.view else { return false };
        match Field::from_name(name) {
            Some(field) if field != Field::DebtorAccount && !view.open.contains(&field) => {
                return false;
            }
            Some(field) if self.form.typed.get(field) != value => self.edit(field, value),
            None if name == DISCLOSED => self.form.disclosed = !value.is_empty(),
            None if name == STEP => {
                self.editing = value != "review" && !view.open.is_empty();
                if value != "form" {
                    self.check_details();
                }
                self.focus = None;
            }
            _ => {}
        }
        true
    }
}
