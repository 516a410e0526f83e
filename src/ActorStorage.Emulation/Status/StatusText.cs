using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Output;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;

namespace ActorStorage.Emulation.Status;

/// <summary>Puts a cluster's status, losses and events into words for the console.</summary>
internal static class StatusText
{
    private const int MostNodesInStatus = 40;
    private const int MostLostFilesNamed = 10;

    public static CommandResult Of(ClusterStatus status, View view)
    {
        using var text = new StringWriter();
        if (view == View.Status)
            WriteSummary(text, status);
        if (view == View.Nodes || status.Nodes.Count <= MostNodesInStatus)
            WriteNodes(text, status.Nodes);
        else
            text.WriteLine(
                string.Join(
                    ", ",
                    status.Nodes.CountBy(node => node.State).Select(state => $"{state.Value} {state.Key}")
                )
            );
        return new CommandResult(view == View.Status ? status : new { status.Nodes }, text.ToString());
    }

    public static string NameOf(CollapseCause cause) => cause == CollapseCause.DataLost ? "data-lost" : "no-spare";

    public static string AdviceAfter(CollapseCause cause) =>
        cause == CollapseCause.DataLost
            ? "'reopen' goes on without what is lost; "
                + "with recovery.on-loss = continue, a loss does not stop the cluster"
            : "'reopen' goes on and waits for a spare; "
                + "with recovery.on-no-spare = wait, that does not stop the cluster";

    /// <summary>A line of a timeline.</summary>
    public static string Line(Duration at, string sentence) => $"{at,10}  {UserText.Printable(sentence)}";

    public static string Line(TimedEvent happened) => Line(happened.At, happened.Event.Sentence);

    public static string Losses(int files, long bytes, IReadOnlyList<string> names)
    {
        if (files == 0)
            return $"lost: {Quantities.FormatSize(bytes)} of modelled data";
        var more = files > MostLostFilesNamed ? $" and {files - MostLostFilesNamed} more, which 'files' marks" : "";
        return $"lost: {Quantities.FormatSize(bytes)} in all, with {UserText.Count(files, "file", "files")}: "
            + UserText.Printable(string.Join(", ", names.Take(MostLostFilesNamed)))
            + more;
    }

    private static void WriteSummary(TextWriter text, ClusterStatus status)
    {
        var health =
            status.CollapseCause is { } cause ? $"collapsed ({NameOf(cause)})"
            : status.Health == Health.FilesLost ? "running, with files lost"
            : status.Health.ToString().ToLowerInvariant();
        text.WriteLine(
            $"at {Duration.FromHours(status.ElapsedHours)}: {health}; crashes {status.Crashes}, "
                + $"recoveries {status.Recoveries}, files {status.FilesStored}, at risk {status.FilesAtRisk}"
        );
        if (status.FilesLost > 0 || status.BytesLost > 0)
            text.WriteLine(Losses(status.FilesLost, status.BytesLost, status.LostFiles));
        if (status.CollapseCause is { } collapse)
            text.WriteLine(AdviceAfter(collapse));
        foreach (var node in status.Nodes)
        {
            if (node.DiskProblem is { } problem)
                text.WriteLine($"{node.Id}: its disk {UserText.Printable(problem)}");
        }
        foreach (var recovery in status.UnderWay)
        {
            text.WriteLine(
                $"recovery {recovery.Number} of {recovery.Lost}, since {Duration.FromHours(recovery.BegunHours)}: "
                    + $"{recovery.Phase}{(recovery.Spare is null ? "" : $" on {recovery.Spare}")}"
            );
        }
        if (status.MigratedBytes > 0)
            text.WriteLine($"migration has moved {Quantities.FormatSize(status.MigratedBytes)}");
        if (status.Workload is { } workload)
            text.WriteLine(workload);
    }

    private static void WriteNodes(TextWriter text, IReadOnlyList<NodeStatus> nodes) =>
        TextTable.Write(
            text,
            ["node", "state", "rack", "place", "fill", "stored", "wear", "hazard"],
            nodes.Select(node =>
                new[]
                {
                    node.Id,
                    node.State,
                    $"{node.Rack}",
                    node.Place is { } place ? $"{place}" : "-",
                    $"{node.Fill:0.0%}",
                    Quantities.FormatSize(node.StoredBytes),
                    node.Wear is { } wear ? $"{wear:0.0%}" : "-",
                    node.Hazard is { } hazard ? $"{hazard:0.0%}/y" : "-",
                }
            )
        );
}
