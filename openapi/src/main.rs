//! Prints the edge's OpenAPI file. `./dev openapi` stores it as `edge/openapi.json`.

mod account;
mod document;
mod entries;
mod merchant;
mod operation;
mod operator;
mod payer;
mod statements;
mod webhooks;

fn text() -> String {
    format!("{:#}\n", document::document())
}

fn main() {
    print!("{}", text());
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    #[test]
    fn the_committed_file_is_what_the_code_describes() {
        assert!(
            super::text() == include_str!("../../edge/openapi.json"),
            "edge/openapi.json is stale. Run ./dev openapi, and commit the result."
        );
    }

    #[test]
    fn no_two_operations_share_a_name() {
        let document = super::document::document();
        let mut names = HashSet::new();
        for path in document["paths"].as_object().unwrap().values() {
            for operation in path.as_object().unwrap().values() {
                let name = operation["operationId"].as_str().unwrap();
                assert!(names.insert(name), "{name} is used twice");
            }
        }
    }
}
