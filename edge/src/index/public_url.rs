//! A stored resource has the URLs of the `PUBLIC_URL` under which its row was written. They are moved
//! to the present one as they are read, so a change of that setting rewrites nothing.

/// Every field of a payment, refund, link or connection that the edge builds from its origin.
const OWN_URLS: [&str; 3] = ["$.url", "$.qr.svg_url", "$.qr.png_url"];

/// SQL for the column `json` of the table `resources r`, under the origin in the parameter `?1`.
pub(super) fn resource_under_origin() -> String {
    let replacements = OWN_URLS.map(|field| {
        // The path starts at the first slash after as many characters as `https://` has.
        let url = format!("r.json ->> '{field}'");
        format!("'{field}', ?1 || substr({url}, 8 + instr(substr({url}, 9), '/'))")
    });
    format!("json_replace(r.json, {})", replacements.join(", "))
}
