using ActorStorage.Cli.Shell;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Runs;
using ActorStorage.Emulation.Status;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;

namespace ActorStorage.Cli.Runs;

/// <summary>What <c>run</c> prints: the cluster, a short timeline, and the outcome.</summary>
internal sealed class RunReport
{
    private const int MostFilesNamed = 10;

    private readonly Terminal _terminal;
    private readonly VirtualCluster _cluster;
    private readonly Timeline _timeline = new(first: 12, last: 8);
    private readonly bool _live;

    /// <param name="live">Print each line as it happens, and leave none out.</param>
    public RunReport(Terminal terminal, VirtualCluster cluster, RunInput input, bool live)
    {
        _terminal = terminal;
        _cluster = cluster;
        _live = live;
        var settings = cluster.Settings;
        if (!terminal.Json)
        {
            var spares = UserText.Count(settings.Spares, "spare", "spares");
            var files = input.Files.Count;
            terminal.Output.WriteLine(
                $"{settings.Active} active nodes and {spares} "
                    + $"store {UserText.Count(files, "file", "files")} ({Quantities.FormatSize(input.Bytes)})."
            );
            terminal.Output.WriteLine($"{CatalogViews.DescribeScheme(settings)}.\n");
        }
        if (settings.Migration is not null && (!settings.Layout.HasEveryCommittee || settings.Layout.Committees == 1))
            terminal.Warn(
                "these committees leave migration little or no room: "
                    + "use all-k-of-v with more active nodes than dispersals"
            );
        cluster.Simulation.Happened += Record;
        ShowTimedCommands(cluster, terminal);
    }

    /// <summary>
    /// Warns of a scenario's timed commands that fail, and prints the output of those that show something.
    /// </summary>
    public static void ShowTimedCommands(VirtualCluster cluster, Terminal terminal) =>
        cluster.TimedCommandEnded += (timed, result) =>
        {
            if (result.Failed)
                terminal.Warn($"at {timed.At}, {UserText.Quote(timed.Command.Line)}: {result.Text.TrimEnd()}");
            else if (timed.Command is Emulation.Commands.Show)
                terminal.Error.Write(result.Text);
        };

    public void Print(RunResult result, IReadOnlyList<string> unreadable, string? restoreFolder) =>
        _terminal.Result(result, output => Write(output, result, unreadable, restoreFolder));

    private void Write(TextWriter output, RunResult result, IReadOnlyList<string> unreadable, string? restoreFolder)
    {
        foreach (var line in _timeline.Lines)
            output.WriteLine(line);
        var outcome =
            result.CollapseCause is { } cause ? $"Collapsed ({StatusText.NameOf(cause)}) after"
            : result.BytesLost > 0 ? "Lost data, and went on, in"
            : "Survived";
        output.WriteLine(
            $"\n{outcome} {Duration.FromHours(result.ElapsedHours)}: "
                + $"{UserText.Count(result.Crashes, "crash", "crashes")}, "
                + $"{UserText.Count(result.Recoveries, "recovery", "recoveries")}."
        );
        var renewed = _cluster.Simulation.State.Places.Count(place => place.Generation > 0);
        output.WriteLine($"{renewed} of the {_cluster.Settings.Active} places no longer hold their first data.");
        var migrated = _cluster.Simulation.State.MigratedBytes;
        if (migrated > 0)
            output.WriteLine($"Migration moved {Quantities.FormatSize(migrated)}.");
        var into = restoreFolder is null ? "" : $", into {restoreFolder}";
        output.WriteLine($"{result.FilesIntact} of {result.FilesStored} files read back intact{into}.");
        foreach (var file in unreadable)
            output.WriteLine($"  {file}");
        if (result.FilesSkipped > 0)
            output.WriteLine($"{UserText.Count(result.FilesSkipped, "entry", "entries")} of the folder left out.");
        WriteFirstOf(output, [.. result.Skipped.Select(entry => UserText.Printable($"{entry.Name}: {entry.Reason}"))]);
        if (result.BytesLost > 0)
            output.WriteLine($"{Quantities.FormatSize(result.BytesLost)} are lost, counting modelled data.");
        if (result.CollapseCause is { } collapse)
            output.WriteLine($"As a timed fault, {StatusText.AdviceAfter(collapse)}.");
        output.WriteLine($"Trace hash {result.TraceHash}.");
        if (result.RunId is not null)
            output.WriteLine($"Journalled as run {result.RunId}, which replay shows again.");
    }

    private static void WriteFirstOf(TextWriter output, IReadOnlyList<string> files)
    {
        foreach (var file in files.Take(MostFilesNamed))
            output.WriteLine($"  {file}");
        if (files.Count > MostFilesNamed)
            output.WriteLine($"  and {files.Count - MostFilesNamed} more");
    }

    private static bool IsShown(ClusterEvent happened) =>
        happened is NodeEvent or NodeReplaced or CommandGiven or RecoveryEnded { CalledOff: true }
        || happened is ClusterCollapsed or DataLost or ClusterReopened;

    private void Record(TimedEvent happened)
    {
        if (!IsShown(happened.Event))
            return;
        if (_live)
            (_terminal.Json ? _terminal.Error : _terminal.Output).WriteLine(StatusText.Line(happened));
        else
            _timeline.Add(happened.At, happened.Event);
    }
}
