using System.Text.Json;
using System.Text.Json.Nodes;
using ActorStorage.Cli.Shell;
using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Output;
using ActorStorage.Emulation.Runs;
using ActorStorage.Emulation.Status;
using ActorStorage.Journal;
using ActorStorage.Journal.Format;
using ActorStorage.Journal.Replay;
using ActorStorage.Protocol;

namespace ActorStorage.Cli.Runs;

/// <summary>What <c>replay</c> prints. Every JSON document has the run's summary and <c>verified</c>.</summary>
internal sealed class ReplayReport(Terminal terminal, RecordedRun run)
{
    private TextWriter Output => terminal.Output;

    public void PrintTimeline(IEnumerable<NumberedEntry> entries, bool filtered)
    {
        if (terminal.Json)
        {
            // Read once beforehand, so that damage gives an error and not half a document.
            _ = entries.LongCount();
            PrintDocument(Document(RunSummary.Of(run), null), filtered ? entries : null);
            return;
        }
        Output.WriteLine(
            $"Run {run.Id}: {UserText.Printable(run.Start.Name)}, {StoredNames.Modes[run.Start.Mode]}, "
                + $"started {run.Start.Time.UtcDateTime:yyyy-MM-dd HH:mm:ss} UTC.\n"
        );
        var shown = 0L;
        foreach (var (_, entry) in entries)
        {
            Output.WriteLine(StatusText.Line(entry.At, entry.Sentence));
            shown++;
        }
        if (shown == 0)
            Output.WriteLine("No event matches.");
        if (!filtered)
            PrintEnding(RunSummary.Of(run));
    }

    public void PrintFindings(Duration? moment, VerificationResult? result)
    {
        var status = moment is null ? null : StatusAt(moment.Value);
        if (terminal.Json)
        {
            PrintDocument(status is null ? Document(SummaryAfter(result), result) : Document(status, result), null);
        }
        else
        {
            Output.Write(status is null ? "" : StatusText.Of(status, View.Status).Text);
            if (status?.Collapsed == true)
                CollapseAnalyzer.Of(run, moment)?.Write(Output);
            if (result?.Verified == true)
                Output.WriteLine($"Run {run.Id} is verified: {result.Explanation}.");
        }
        if (result?.Verified == false)
            PrintDifference(result);
    }

    public void PrintExported(string path)
    {
        if (terminal.Json)
            PrintDocument(Document(RunSummary.Of(run), null), null);
        else
            Output.WriteLine($"Wrote {UserText.Printable(path)}.");
    }

    private static JsonObject Fields(object document) =>
        JsonSerializer.SerializeToNode(document, JsonText.Options)!.AsObject();

    private RunSummary SummaryAfter(VerificationResult? result) =>
        RunSummary.Of(run, trustEntries: result is not { Verified: false, Sequence: not null });

    private ClusterStatus StatusAt(Duration moment)
    {
        if (moment > run.Last.At && run.Status != RunStatus.Running)
        {
            terminal.Warn($"the log ends at {run.Last.At}, so that is the moment shown");
            moment = run.Last.At;
        }
        return ClusterStatus.Of(run.Scenario.Protocol, run.StateAt(moment), moment, []);
    }

    private JsonObject Document(RunSummary summary, VerificationResult? result)
    {
        var document = Fields(summary);
        document["verified"] = result?.Verified;
        document["verification"] = result is null ? null : Fields(result);

        // A collapse is not analysed from a log that has failed its verification.
        var analysis =
            summary.CollapseCause is null || result is { Verified: false, Sequence: not null }
                ? null
                : CollapseAnalyzer.Of(run);
        document["collapse"] = analysis is null ? null : Fields(analysis);
        return document;
    }

    // The run's fields as they stood at that moment, and those of the console's status.
    private JsonObject Document(ClusterStatus status, VerificationResult? result)
    {
        var whole = SummaryAfter(result);
        var document = Document(
            whole with
            {
                Outcome = status.Collapsed ? RunOutcome.Collapsed : RunOutcome.Survived,
                CollapseCause = status.CollapseCause,
                FilesIntact = status.ElapsedHours >= whole.ElapsedHours ? whole.FilesIntact : null,
            },
            result
        );
        foreach (var (name, value) in Fields(status))
            document[name] = value?.DeepClone();
        return document;
    }

    // The events may be millions, so they are spliced in one by one and never held.
    private void PrintDocument(JsonObject document, IEnumerable<NumberedEntry>? events)
    {
        if (events is null)
        {
            Output.WriteLine(JsonText.Of(document));
            return;
        }
        Output.Write(JsonText.Of(document).TrimEnd('}').TrimEnd() + ",\n  \"events\": [");
        foreach (var (index, numbered) in events.Index())
            Output.Write($"{(index == 0 ? "" : ",")}\n    {Exports.JsonLine(numbered)}");
        Output.WriteLine("\n  ]\n}");
    }

    private void PrintEnding(RunSummary summary)
    {
        var result = summary switch
        {
            { Status: RunStatus.Running } => "Still running",
            { Status: not RunStatus.Finished } => summary.Status.ToString(),
            { CollapseCause: { } cause } => $"Collapsed ({StatusText.NameOf(cause)})",
            { BytesLost: > 0 } => "Lost data, and went on. Ended",
            _ => "Survived",
        };
        Output.WriteLine(
            $"\n{result} after {Duration.FromHours(summary.ElapsedHours)}: "
                + $"{UserText.Count(summary.Crashes, "crash", "crashes")}, "
                + $"{UserText.Count(summary.Recoveries, "recovery", "recoveries")}."
        );
        if (summary.FilesSkipped > 0)
            Output.WriteLine($"{UserText.Count(summary.FilesSkipped, "entry", "entries")} of the folder left out.");
        if (summary.CollapseCause is not null)
            CollapseAnalyzer.Of(run)?.Write(Output);
        else if (summary.BytesLost > 0)
            Output.WriteLine(StatusText.Losses(summary.FilesLost, summary.BytesLost, summary.LostFiles));
    }

    private void PrintDifference(VerificationResult result)
    {
        terminal.Error.WriteLine($"error: run {run.Id} is not verified: {UserText.Printable(result.Explanation)}");
        if (result is { Recorded: { } recorded, Repeated: { } repeated } && !terminal.Json)
            terminal.Error.WriteLine(
                $"  journal:      {UserText.Printable($"{recorded}")}\n"
                    + $"  re-execution: {UserText.Printable($"{repeated}")}"
            );
    }
}
