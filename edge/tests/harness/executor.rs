//! Tasks on one thread. The next to run is picked by the seed, and time passes only when none can.

use std::cell::{Cell, RefCell};
use std::future::poll_fn;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::task::{Context, Poll, Wake, Waker};

use fastrand::Rng;
use shared::time::{Millis, earliest};

/// Tasks that are aborted together, as those of a Durable Object do when it crashes.
#[derive(Clone, Default)]
pub struct TaskGroup(std::rc::Rc<Cell<bool>>);

impl TaskGroup {
    pub fn abort(&self) {
        self.0.set(true);
    }

    pub fn is_aborted(&self) -> bool {
        self.0.get()
    }
}

struct Task {
    future: Pin<Box<dyn Future<Output = ()>>>,
    group: TaskGroup,
    woken: Arc<Flag>,
    deadline: Option<Millis>,
}

struct Flag(AtomicBool);

impl Wake for Flag {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Relaxed);
    }
}

pub struct Executor {
    now: Cell<Millis>,
    tasks: RefCell<Vec<Task>>,
    /// The earliest time that the running task waits for.
    deadline: Cell<Option<Millis>>,
    scheduler_rng: RefCell<Rng>,
}

impl Executor {
    pub fn new(now: Millis, scheduler_rng: Rng) -> Self {
        Self {
            now: Cell::new(now),
            tasks: RefCell::default(),
            deadline: Cell::new(None),
            scheduler_rng: RefCell::new(scheduler_rng),
        }
    }

    pub fn now(&self) -> Millis {
        self.now.get()
    }

    pub fn spawn(&self, task: impl Future<Output = ()> + 'static) {
        self.spawn_in(&TaskGroup::default(), task);
    }

    pub fn spawn_in(&self, group: &TaskGroup, task: impl Future<Output = ()> + 'static) {
        self.tasks.borrow_mut().push(Task {
            future: Box::pin(task),
            group: group.clone(),
            woken: Arc::new(Flag(AtomicBool::new(true))),
            deadline: None,
        });
    }

    pub async fn sleep_until(&self, at: Millis) {
        poll_fn(|_| self.poll_until(at)).await;
    }

    pub fn poll_until(&self, at: Millis) -> Poll<()> {
        if self.now() >= at {
            return Poll::Ready(());
        }
        self.deadline.set(earliest([self.deadline.get(), Some(at)]));
        Poll::Pending
    }

    /// Runs one task up to its next `await`. False if none can run by `limit`.
    pub fn step(&self, limit: Millis) -> bool {
        self.drop_tasks(|task| task.group.is_aborted());
        let Some(mut task) = self.next_task(limit) else {
            return false;
        };
        task.woken.0.store(false, Relaxed);
        let waker = Waker::from(task.woken.clone());
        let poll = task.future.as_mut().poll(&mut Context::from_waker(&waker));
        task.deadline = self.deadline.take();
        if poll.is_pending() {
            self.tasks.borrow_mut().push(task);
        }
        true
    }

    /// Runs all that is due within `span`, and leaves the clock at its end.
    pub fn run_for(&self, span: Millis) {
        let limit = self.now() + span;
        while self.step(limit) {}
        self.now.set(limit);
    }

    /// Drops every task, which breaks the `Rc` cycle between the tasks and the harness.
    pub fn clear(&self) {
        self.drop_tasks(|_| true);
    }

    fn drop_tasks(&self, should_drop: impl Fn(&Task) -> bool) {
        let mut tasks = self.tasks.borrow_mut();
        tasks.retain(|task| !should_drop(task));
    }

    fn next_task(&self, limit: Millis) -> Option<Task> {
        let mut tasks = self.tasks.borrow_mut();
        let due = |task: &Task| {
            let is_woken = task.woken.0.load(Relaxed);
            is_woken.then(|| self.now()).or(task.deadline)
        };
        let next = earliest(tasks.iter().map(due)).filter(|next| *next <= limit)?;
        let is_ready = |task: &Task| due(task) == Some(next);
        let ready = tasks.iter().filter(|task| is_ready(task)).count();
        let chosen = self.scheduler_rng.borrow_mut().usize(..ready);
        let index = (0..tasks.len())
            .filter(|index| is_ready(&tasks[*index]))
            .nth(chosen)?;
        self.now.set(next);
        Some(tasks.swap_remove(index))
    }
}
