using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Output;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Journal;
using ActorStorage.Journal.Replay;
using ActorStorage.Protocol;

namespace ActorStorage.Cli.Runs;

internal sealed class ReplayCommand : ToolCommand
{
    private readonly Argument<string> _run = new("RUN_ID")
    {
        Description = "A run's id, the start of one, or latest.",
        DefaultValueFactory = _ => RunIds.Latest,
    };

    private readonly Option<Duration?> _at = Flags.Time("--at", "Show the cluster as it was at this moment.");
    private readonly Option<bool> _verify = new("--verify")
    {
        Description = "Execute the run again, and name the first event that differs.",
    };
    private readonly Option<double?> _speed = Flags.Number(
        "--speed",
        "Play the timeline back, at so many cluster seconds for each real second."
    );
    private readonly Option<string?> _out = new("--out")
    {
        Description = "Export to this file. Its ending may stand for --format.",
        HelpName = "FILE",
    };
    private readonly Option<ExportFormat?> _format = Flags.Parsed(
        "--format",
        "Export as jsonl, as csv, or one --recovery as mermaid.",
        "NAME",
        name =>
            FormatNamed(name)
            ?? throw new BadInputException($"must be jsonl, csv or mermaid, not {UserText.Quote(name)}")
    );

    private readonly TimelineFlags _timeline = new();
    private readonly ReplayWebFlags _web = new();
    private readonly JournalFlags _journal;

    public ReplayCommand()
        : base(
            "replay",
            "Go back into a run: its timeline, its state at any moment, or a check that it repeats.",
            "replay latest",
            "replay latest --at 7412h",
            "replay latest --verify",
            "replay latest --node n2 --from 100h --to 30d",
            "replay latest --out events.csv",
            "replay latest --recovery 1 --format mermaid",
            "replay latest --web"
        )
    {
        Add(_run);
        foreach (var option in TimelineOptions.Prepend(_verify).Prepend(_at).Concat(_web.Options))
            Add(option);
        _journal = new JournalFlags(this);
    }

    private IEnumerable<Option> TimelineOptions => [.. _timeline.Options, _speed, _format, _out];

    protected override async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var web = _web.IsAsked(parsed, [_at, _verify, .. TimelineOptions]);
        CheckCombination(parsed, terminal);
        var format = ReadFormat(parsed);
        var run = RecordedRun.Named(_journal.Database(parsed), parsed.GetRequiredValue(_run), cancellation);
        if (web)
            return await _web.ServeAsync(parsed, terminal, run, cancellation);
        var report = new ReplayReport(terminal, run);
        if (parsed.GetValue(_verify) || parsed.GetValue(_at) is not null)
        {
            var result = parsed.GetValue(_verify)
                ? Verification.Of(run, _journal.StateFolder(parsed), cancellation)
                : null;
            report.PrintFindings(parsed.GetValue(_at), result);
            return result?.Verified == false ? ExitCode.Failed : ExitCode.Done;
        }

        var filter = _timeline.Read(parsed, run);
        if (format == ExportFormat.Mermaid && filter?.Recovery is null)
            throw new BadInputException("a diagram shows one recovery: name it, as in --recovery 1");
        var entries = filter?.Select(run) ?? run.Entries();
        if (parsed.GetValue(_speed) is { } speed)
            entries = Paced(entries, speed, cancellation);
        if (format is null)
            report.PrintTimeline(entries, filtered: filter is not null);
        else
            await ExportAsync(terminal, report, format.Value, entries, parsed.GetValue(_out));
        if (format == ExportFormat.Mermaid && !run.Start.Messages && run.Start.Mode != RunMode.Cluster)
            terminal.Warn("the diagram has only the events: a run with --messages shows the messages between them");
        return ExitCode.Done;
    }

    private static ExportFormat? FormatNamed(string name) =>
        name.ToLowerInvariant() switch
        {
            "jsonl" or "ndjson" => ExportFormat.JsonLines,
            "csv" => ExportFormat.Csv,
            "mermaid" or "mmd" => ExportFormat.Mermaid,
            _ => null,
        };

    // From the first entry that is shown, so that nobody waits through the hours that a filter has left out.
    private static IEnumerable<NumberedEntry> Paced(
        IEnumerable<NumberedEntry> entries,
        double speed,
        CancellationToken cancellation
    )
    {
        var pace = new WallClockPace(speed, fellBehind: _ => { }, cancellation);
        Duration? first = null;
        foreach (var numbered in entries)
        {
            first ??= numbered.Entry.At;
            pace.WaitFor(numbered.Entry.At - first.Value);
            yield return numbered;
        }
    }

    private static async Task ExportAsync(
        Terminal terminal,
        ReplayReport report,
        ExportFormat format,
        IEnumerable<NumberedEntry> entries,
        string? path
    )
    {
        if (path is null)
        {
            Exports.Write(terminal.Output, format, entries);
            return;
        }
        await AtomicFile.WriteAsync(path, async file =>
        {
            await using var text = new StreamWriter(file, leaveOpen: true);
            Exports.Write(text, format, entries);
        });
        report.PrintExported(path);
    }

    private void CheckCombination(ParseResult parsed, Terminal terminal)
    {
        var modeOption =
            parsed.GetValue(_verify) ? _verify.Name
            : parsed.GetValue(_at) is null ? null
            : _at.Name;
        var other = TimelineOptions.FirstOrDefault(option => parsed.GetResult(option) is { Implicit: false });
        if (modeOption is not null && other is not null)
            throw new BadInputException($"{other.Name} is for the timeline, which {modeOption} does not show");
        var speed = parsed.GetValue(_speed);
        if (speed <= 0)
            throw new BadInputException($"--speed must be above 0, not {speed}");
        if (speed is not null && (terminal.Json || parsed.GetValue(_out) is not null))
            throw new BadInputException(
                "--speed goes with neither --json nor --out; --format jsonl plays back one object a line"
            );
        if (terminal.Json && parsed.GetValue(_format) is not null && parsed.GetValue(_out) is null)
            throw new BadInputException(
                "--json and --format both write to standard output: add --out FILE, or drop one"
            );
    }

    private ExportFormat? ReadFormat(ParseResult parsed) =>
        parsed.GetValue(_out) switch
        {
            null => parsed.GetValue(_format),
            var path when path is "" || Directory.Exists(path) => throw new BadInputException(
                $"--out needs a file, and {UserText.Quote(path)} is not one"
            ),
            var path when _journal.IsJournalFile(parsed, path) => throw new BadInputException(
                $"--out would overwrite the journal: {UserText.Quote(path)}"
            ),
            var path => parsed.GetValue(_format)
                ?? FormatNamed(Path.GetExtension(path).TrimStart('.'))
                ?? throw new BadInputException("--out needs --format, or a file that ends in .jsonl, .csv or .mmd"),
        };
}
