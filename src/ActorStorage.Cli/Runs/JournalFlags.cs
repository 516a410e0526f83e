using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.Emulation.Input;
using ActorStorage.Journal.Databases;

namespace ActorStorage.Cli.Runs;

/// <summary><c>--state</c> and <c>--journal</c>, the same for every command that reads or writes runs.</summary>
internal sealed class JournalFlags
{
    private static readonly string[] SqliteFiles = ["journal.db", "journal.db-wal", "journal.db-shm"];

    private readonly Option<string> _state = Flags.State();

    private readonly Option<string?> _journal = new("--journal")
    {
        Description = "Keep the journal in this PostgreSQL database, and not in the state folder.",
        HelpName = "CONNECTION",
    };

    public JournalFlags(Command command)
    {
        command.Add(_state);
        command.Add(_journal);
    }

    public string StateFolder(ParseResult parsed) => parsed.GetRequiredValue(_state);

    /// <summary>Null for SQLite. It may hold a password.</summary>
    public string? ConnectionString(ParseResult parsed) => parsed.GetValue(_journal);

    /// <summary>Whether the path leads to the SQLite journal, or to a file that SQLite keeps beside it.</summary>
    public bool IsJournalFile(ParseResult parsed, string path) =>
        SqliteFiles
            .Select(name => Path.GetFullPath(Path.Combine(StateFolder(parsed), name)))
            .Any(file =>
                RealPath.Of(file) == RealPath.Of(Path.GetFullPath(path)) || FileMetadata.AreSameFile(file, path)
            );

    public JournalDatabase Database(ParseResult parsed) =>
        JournalDatabase.At(StateFolder(parsed), ConnectionString(parsed));
}
