use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, Parser, Subcommand};
use rust_embed::Embed;
use server::say;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The widget, the console and the API's description, which `./dev build` puts here.
#[derive(Embed)]
#[folder = "static/"]
#[allow_missing = true]
struct StaticFiles;

/// Takes a shop's payments straight to its bank account.
///
/// With an empty folder and no settings, it prints the address of a page that sets the shop up.
/// Settings come from the environment, and the log goes to standard output.
#[derive(Parser)]
#[command(
    name = "paybybank-server",
    version,
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true
)]
struct Options {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    folder: Option<Data>,
    /// Where to take plain HTTP from a reverse proxy
    #[arg(long, value_name = "HOST:PORT", default_value = "127.0.0.1:8787")]
    listen: String,
}

#[derive(Args)]
struct Data {
    /// The folder that holds everything that is stored
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
}

#[derive(Subcommand)]
enum Command {
    /// Write all that is stored into one file, also while the server runs
    Backup {
        #[command(flatten)]
        folder: Data,
        /// Leave out the admin key and the encryption keys
        #[arg(long)]
        without_keys: bool,
        file: PathBuf,
    },
    /// Fill an empty folder from a backup
    Restore {
        #[command(flatten)]
        folder: Data,
        file: PathBuf,
    },
    /// Print the address of the set-up page again
    SetupUrl(Data),
}

fn run(options: Options) -> anyhow::Result<()> {
    let report = match (options.command, options.folder) {
        (None, None) => anyhow::bail!("name the folder with --data DIR."),
        (None, Some(folder)) => {
            return server::serve(&folder.data, &options.listen, StaticFiles::get);
        }
        (
            Some(Command::Backup {
                folder,
                without_keys,
                file,
            }),
            _,
        ) => server::back_up(&folder.data, &file, !without_keys)?,
        (Some(Command::Restore { folder, file }), _) => server::restore(&folder.data, &file)?,
        (Some(Command::SetupUrl(folder)), _) => server::pending_url(&folder.data)?,
    };
    println!("{report}");
    Ok(())
}

fn main() -> ExitCode {
    match run(Options::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            say(&format!("paybybank-server: {error:#}"));
            ExitCode::FAILURE
        }
    }
}
