using System.CommandLine;
using ActorStorage.Emulation.Input;
using ActorStorage.Journal;

namespace ActorStorage.Cli.Runs;

/// <summary>Where a run in one process is journalled, and how much of it.</summary>
internal sealed class RecordingFlags
{
    private readonly Option<bool> _messages = new("--messages") { Description = "Journal every protocol message too." };
    private readonly Option<bool> _none = new("--no-journal") { Description = "Keep no record of this run." };

    public RecordingFlags(Command command)
    {
        Journal = new JournalFlags(command);
        command.Add(_messages);
        command.Add(_none);
    }

    public JournalFlags Journal { get; }

    public RunRecorder Open(ParseResult parsed, RunStarted start)
    {
        var messages = parsed.GetValue(_messages);
        start = start with { Messages = messages };
        if (!parsed.GetValue(_none))
            return new RunRecorder(RunWriter.Create(Journal.Database(parsed), RunIds.New(), start), messages);
        if (messages || Journal.ConnectionString(parsed) is not null)
            throw new BadInputException("--no-journal goes with neither --messages nor --journal");
        return new RunRecorder(null, messages: false);
    }
}
