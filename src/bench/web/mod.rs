//! The bench in a browser: a page that is served from the binary, on the same saved run as the terminal.
//!
//! The page, in `page/`, holds no state of the run and knows no kind of question. Each request that changes something
//! is answered with the whole `state`, and the scripts draw that. So a reload or a second tab always shows what is
//! saved. The page's forms are a view of the details file (`forms`, `device_form`).
//!
//! A request passes `http` and its `guard`, which lets in only the tester's own page, and `routes` carries it out on a
//! thread of its own. That is also where an upload is read. All that touches the run goes as a job to the one thread that
//! owns it (`workbench`), so no two changes overlap. A panic on either thread ends only its request.
//!
//! Programs and paths come from the command line through [`Workplace`], and never from a request.

mod assets;
mod device_form;
mod forms;
mod guard;
mod http;
mod photos;
mod report;
mod routes;
mod state;
#[cfg(test)]
mod tests;
mod workbench;

use std::path::Path;
use std::sync::Arc;

pub(crate) use http::Server;
use workbench::{Remote, Workbench};

use crate::bench::{Bench, Tested};
use crate::result::RunResult;
use crate::standards::boskrypt::address::Address;

/// What the command line provides. It alone knows the user's commands, so no request can name one.
pub(crate) trait Workplace {
    fn folder(&self) -> &Path;
    fn details_file(&self) -> &Path;
    /// Whether the options give the programming, with its RICs.
    fn has_setup(&self) -> bool;
    /// What the options leave the tester to choose from. The first is the most likely.
    fn can_be_tested(&self) -> Vec<Tested>;
    /// Opens the run that is saved in the folder, if there is one.
    fn resume(&self) -> anyhow::Result<Option<Bench>>;
    fn begin(&self, tested: Tested, ric: Option<Address>) -> anyhow::Result<Bench>;
    fn write_details(&self, toml: &str) -> anyhow::Result<()>;
    /// Writes the result and the test report into the folder.
    fn write_reports(&self, bench: &mut Bench) -> anyhow::Result<RunResult>;
    /// Moves the saved run and its reports into a folder of their own.
    fn put_away(&self) -> anyhow::Result<()>;
}

/// Serves the page until Ctrl-C is pressed. `announce` is called once the saved run, if any, is open.
pub(crate) fn serve(
    server: Server,
    workplace: &dyn Workplace,
    announce: impl FnOnce(&str) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let workbench = Workbench::open(workplace)?;
    announce(&server.address())?;
    let (remote, jobs) = Remote::new();
    let serving = std::thread::spawn(move || server.serve(Arc::new(move |request| routes::handle(request, &remote))));
    workbench.work(&jobs)?;
    serving
        .join()
        .map_err(|_| anyhow::anyhow!("the server has crashed; all answers are saved, so start it again"))??;
    Ok(())
}
