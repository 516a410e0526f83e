using ActorStorage.Emulation.Clients;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Status;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.State;
using ActorStorage.Protocol.Supernodes;

namespace ActorStorage.Emulation.Commands;

/// <summary>
/// The commands that look for damage and deal with it: <c>verify</c>, <c>scrub</c> and <c>reopen</c>.
/// </summary>
internal sealed class IntegrityCommands(IClusterControl cluster)
{
    private const int MostDegradedListed = 100;
    private const int PollsPerTimeout = 50;
    private const double LongestLatencyInTimeouts = 0.25;

    // A scrub is awaited for as long as a disk this slow would take, and a lease on top.
    private const double SlowestScrubBytesPerSecond = 100_000;

    public async Task<CommandResult> VerifyAsync(CancellationToken cancellation)
    {
        var intact = 0;
        var unreadable = new List<Unreadable>();
        var degraded = new List<Degraded>();
        foreach (var file in await cluster.Files.ListAsync("", int.MaxValue, cancellation))
        {
            try
            {
                using var open = await cluster.Files.OpenAsync(file.Name, cancellation);
                var whole = await open.CountWholeDispersalsAsync(cancellation);
                intact++;
                if (whole < cluster.Settings.Dispersals)
                    degraded.Add(new Degraded(file.Name, open.File.Length, whole, cluster.Settings.Needed));
            }
            catch (StorageException refused)
            {
                // One that was deleted meanwhile is not lost.
                if (refused.ErrorCode != ErrorCode.NotFound)
                    unreadable.Add(new Unreadable(file.Name, refused.Message));
            }
        }
        return Describe(intact, unreadable, degraded);
    }

    public async Task<CommandResult> ScrubAsync(IReadOnlyList<NodeId> named, CancellationToken cancellation)
    {
        // Asking for statistics makes each node check whether its disk has changed.
        await cluster.NodeStatsAsync();
        var (epoch, nodes, bytes) = await cluster.InspectAsync(supernode => PlanScrub(supernode.State, named));
        await cluster.TellSupernodeAsync(new Scrub(named));

        var deadline = cluster.Now + cluster.Settings.Lease + Duration.FromSeconds(bytes / SlowestScrubBytesPerSecond);
        var pause = Duration.Max(new Duration(1), cluster.Settings.Timeout * (1.0 / PollsPerTimeout));
        while (
            cluster.Now < deadline
            && await cluster.InspectAsync(supernode => nodes.Any(node => IsBusy(supernode, node)))
        )
        {
            cancellation.ThrowIfCancellationRequested();
            await cluster.DelayAsync(pause);
        }
        return await cluster.InspectAsync(supernode =>
            supernode.State.Epoch == epoch
                ? DescribeScrub(supernode, nodes)
                : throw new JobFailedException("another supernode took over during the scrub: give the command again")
        );
    }

    public async Task<CommandResult> ReopenAsync()
    {
        if (await cluster.InspectAsync(supernode => supernode.State.Collapse is null))
            throw new JobFailedException("the cluster has not collapsed, so there is nothing to reopen");
        await cluster.TellSupernodeAsync(new Reopen());

        // Until the news has reached the nodes, they would ignore the next command.
        await cluster.DelayAsync(cluster.Settings.Timeout * LongestLatencyInTimeouts);
        return await cluster.InspectAsync(supernode => DescribeReopening(supernode.State));
    }

    private static CommandResult DescribeReopening(ClusterState state)
    {
        var lost = state.Losses.Files();
        if (state.Collapse is not null)
        {
            var files = UserText.Count(lost, "file", "files");
            var result = CommandResult.FromText($"the cluster is still collapsed, with {files} lost: see status");
            return result with { Failed = true };
        }
        return CommandResult.FromText(
            lost > 0 ? $"reopened; 'files' marks the {lost} lost, which can be deleted or overwritten" : "reopened"
        );
    }

    private static (int Epoch, NodeId[] Nodes, long Bytes) PlanScrub(ClusterState state, IReadOnlyList<NodeId> named)
    {
        if (state.Collapse is not null)
            throw new JobFailedException(
                "the cluster has collapsed, so nothing is mended: 'verify' looks, and 'reopen' goes on"
            );
        var holders = state
            .Members.Where(member => member.Role == Role.Active && (named.Count == 0 || named.Contains(member.Id)))
            .ToList();
        return (
            state.Epoch,
            [.. holders.Select(member => member.Id)],
            holders.Sum(member => state.Catalog.BytesOf(member.Place))
        );
    }

    private static bool IsBusy(Supernode supernode, NodeId node) =>
        supernode.State.Collapse is null && supernode.QueueOf(node) is { IsScrubbing: true, IsStuck: false };

    private CommandResult DescribeScrub(Supernode supernode, NodeId[] nodes)
    {
        var status = ClusterStatus.Of(cluster.Settings, supernode.State, cluster.Now, []);
        var unfinished = nodes
            .Where(node =>
                supernode.State[node] is not { Role: Role.Active, Reachable: true }
                || supernode.QueueOf(node).IsScrubbing
            )
            .Select(node => node.ToString())
            .ToList();
        var scrubbed = nodes.Length - unfinished.Count;
        var text =
            $"scrubbed {UserText.Count(scrubbed, "node", "nodes")}"
            + (unfinished.Count > 0 ? $"; not finished on {string.Join(", ", unfinished)}" : "")
            + $"; files at risk {status.FilesAtRisk}, lost {status.FilesLost}"
            + (status.Collapsed ? "; the cluster has collapsed\n" : "\n");
        var document = new
        {
            NodesScrubbed = scrubbed,
            Unfinished = unfinished,
            status.FilesAtRisk,
            status.FilesLost,
        };
        return new CommandResult(document, text) { Failed = unfinished.Count > 0 };
    }

    private CommandResult Describe(int intact, List<Unreadable> unreadable, List<Degraded> degraded)
    {
        var stored = intact + unreadable.Count;
        var listed = degraded.OrderBy(file => file.Dispersals).Take(MostDegradedListed).ToList();
        using var text = new StringWriter();
        foreach (var file in listed)
            text.WriteLine(
                $"{UserText.Printable(file.Name)}: "
                    + $"{file.Dispersals} of {cluster.Settings.Dispersals} dispersals are whole"
            );
        foreach (var file in unreadable)
            text.WriteLine($"{UserText.Printable(file.Name)}: {file.Cause}");
        text.Write($"{intact} of {stored} files are intact");
        if (degraded.Count > 0)
            text.Write($", but {degraded.Count} of them {(degraded.Count == 1 ? "lacks" : "lack")} dispersals");
        text.WriteLine();
        var document = new
        {
            FilesStored = stored,
            FilesIntact = intact,
            Unreadable = unreadable,
            FilesDegraded = degraded.Count,
            Degraded = listed,
        };
        return new CommandResult(document, text.ToString()) { Failed = intact < stored };
    }

    private sealed record Unreadable(string Name, string Cause);

    private sealed record Degraded(string Name, long Bytes, int Dispersals, int Needed);
}
