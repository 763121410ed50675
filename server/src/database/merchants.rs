//! What the server itself asks of the edge's table of merchants.

use edge::problem::Problem;

use super::Session;

impl Session {
    pub fn first_merchant_id(&self) -> Result<Option<String>, Problem> {
        let sql = "SELECT id FROM merchants ORDER BY rowid LIMIT 1";
        Ok(self.select(sql, &[])?.pop())
    }
}
