//! One object's part of the database.

use std::rc::Rc;

use edge::context::{ObjectState, Runtime};
use edge::problem::Problem;
use edge::store::{Alarm, JsonResult, SqlValue, Storage};
use shared::time::Millis;

use super::Native;
use super::objects::Object;
use crate::database::Session;

#[derive(Clone)]
pub struct ObjectStorage {
    pub object: Rc<Object>,
    pub runtime: Native,
}

impl ObjectStorage {
    pub async fn handle(&self, command: String) -> JsonResult {
        self.object.cache.handle(self.clone(), command).await
    }

    const fn session(&self) -> &Session {
        &self.runtime.session
    }

    fn id(&self) -> SqlValue<'_> {
        (&self.object.id).into()
    }

    /// A moment in the past counts as now, so that the alarm waits its turn behind older ones.
    fn note_alarm(&self, Alarm(moment): Alarm) -> Option<Millis> {
        let moment = moment.map(|at| at.max(Native::now()));
        self.object.is_alarm_set.set(true);
        self.runtime.server.alarms.expect(moment);
        moment
    }
}

impl Storage for ObjectStorage {
    fn transaction<T>(&self, work: impl FnOnce() -> Result<T, Problem>) -> Result<T, Problem> {
        self.session().transaction(work)
    }

    fn load(&self) -> Result<Option<String>, Problem> {
        let sql = "SELECT record FROM objects WHERE id = ?";
        Ok(self.session().select(sql, &[self.id()])?.pop())
    }

    fn save(&self, record: Option<&str>, alarm: Option<Alarm>) -> Result<(), Problem> {
        let (session, id) = (self.session(), self.id());
        match (record, alarm.map(|alarm| self.note_alarm(alarm))) {
            (Some(record), Some(at)) => session.write(
                "INSERT INTO objects (id, record, alarm_at) VALUES (?1, ?2, ?3)
                ON CONFLICT DO UPDATE SET record = ?2, alarm_at = ?3",
                &[id, record.into(), at.into()],
            ),
            (Some(record), None) => session.write(
                "INSERT INTO objects (id, record) VALUES (?1, ?2) ON CONFLICT DO UPDATE SET record = ?2",
                &[id, record.into()],
            ),
            (None, Some(at)) => session.write(
                "UPDATE objects SET alarm_at = ?2 WHERE id = ?1 AND alarm_at IS NOT ?2",
                &[id, at.into()],
            ),
            (None, None) => return Ok(()),
        }
        .map(drop)
    }

    fn select(&self, sql: &str, values: &[SqlValue<'_>]) -> Result<Vec<String>, Problem> {
        let sql = self.session().in_tables_of(&self.object.id, sql);
        self.session().select(&sql, values)
    }

    fn execute(&self, sql: &str, values: &[SqlValue<'_>]) -> Result<(), Problem> {
        let sql = self.session().in_tables_of(&self.object.id, sql);
        if values.is_empty() {
            return self.session().write_all(&sql);
        }
        self.session().write(&sql, values).map(drop)
    }

    /// No format that had keys beside its record ran here.
    fn values(&self, _: &str, _: usize) -> Result<Vec<String>, Problem> {
        Ok(Vec::new())
    }

    fn delete_values(&self, _: &str, _: usize) -> Result<usize, Problem> {
        Ok(0)
    }
}

impl ObjectState for ObjectStorage {
    fn spawn(&self, task: impl Future<Output = ()> + 'static) {
        let object = self.object.clone();
        self.runtime.spawn(async move {
            task.await;
            drop(object);
        });
    }

    fn open_sockets(&self) -> usize {
        self.runtime.server.subscriptions.count(&self.object.id)
    }

    fn notify_sockets(&self) {
        self.runtime.server.subscriptions.notify(&self.object.id);
    }
}
