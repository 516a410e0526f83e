using ActorStorage.Emulation.Clients;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Output;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Emulation.Status;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Nodes;

namespace ActorStorage.Emulation.Commands;

/// <summary>Carries out every command but those that move time, which only a virtual cluster can.</summary>
internal sealed class Interpreter(IClusterControl cluster, LocalFiles localFiles)
{
    private readonly DataCommands _data = new(cluster.Files, localFiles, cluster.Settings.Seed);
    private readonly IntegrityCommands _integrity = new(cluster);
    private Workload? _workload;
    private volatile bool _stopped;

    /// <summary>Set where the cluster has an S3 gateway.</summary>
    public Func<AccountCommand, CancellationToken, Task<CommandResult>>? Accounts { get; set; }

    /// <summary>The reading of every file that follows a collapse, which puts all the losses on record.</summary>
    public Task LossSurvey { get; private set; } = Task.CompletedTask;

    public Task<NodeNames> NodeNamesAsync() =>
        cluster.InspectAsync(supernode => new NodeNames(supernode.State.Members.Count, cluster.Settings.Racks));

    public async Task<ClusterStatus> StatusAsync()
    {
        var stats = await LookAtDisksAsync();
        var status = await cluster.InspectAsync(supernode =>
            ClusterStatus.Of(cluster.Settings, supernode.State, cluster.Now, stats, supernode.IsChecking)
        );
        return status with { Workload = _workload?.Tally };
    }

    /// <exception cref="JobFailedException">
    /// Or an <see cref="IOException"/>: the command was sound, but could not be done.
    /// </exception>
    public async Task<CommandResult> RunAsync(Command command, bool timed, CancellationToken cancellation)
    {
        switch (command)
        {
            case Help help:
                return HelpWith(help.Name);
            case Show { View: View.Status or View.Nodes } show:
                return StatusText.Of(await StatusAsync(), show.View);
            case Show show:
                return await ShowAsync(show);
            case AccountCommand account when Accounts is not null:
                return await Accounts(account, cancellation);
            case AccountCommand:
                throw new BadInputException("accounts belong to the S3 gateway of a cluster that 'up' has started");
            case TimeCommand:
                throw new BadInputException($"{UserText.Quote(command.Line)} needs a cluster in virtual time");
        }
        await cluster.RecordAsync(new CommandGiven(command.Line, timed));
        switch (command)
        {
            case VerifyFiles:
                return await VerifyAsync(command, cancellation);
            case ScrubNodes scrub:
                return await _integrity.ScrubAsync(scrub.Nodes, cancellation);
            case ReopenCluster:
                await LossSurvey;
                return await _integrity.ReopenAsync();
            case Fault { NeedsRunningCluster: true } when await IsCollapsedAsync():
                throw new JobFailedException(
                    $"{UserText.Printable(command.Line)}: {new StorageException(ErrorCode.Collapsed).Message}"
                );
            case DataCommand data:
                return await _data.RunAsync(data, cancellation);
            case SetWorkload set:
                return ReplaceWorkload(set);
            default:
                await cluster.InjectAsync((Fault)command);
                return command is AddSpares && await IsCollapsedAsync()
                    ? CommandResult.FromText("added, but the cluster has collapsed: it uses spares only after 'reopen'")
                    : CommandResult.FromText("ok");
        }
    }

    /// <summary>
    /// Starts each command at its time, without waiting for those before it. Those due before <paramref name="from"/>
    /// are skipped.
    /// </summary>
    /// <param name="ended">Told each one's result. A command that could not be done has a failed one.</param>
    public async Task PlayAsync(
        IEnumerable<TimedCommand> commands,
        Duration from,
        Action<TimedCommand, CommandResult> ended
    )
    {
        var started = new List<Task>();
        foreach (var timed in commands.Where(timed => timed.At >= from))
        {
            if (timed.At > cluster.Now)
                await cluster.DelayAsync(timed.At - cluster.Now);
            if (_stopped)
                break;
            started.RemoveAll(task => task.IsCompletedSuccessfully);
            started.Add(RunTimedAsync(timed));
            if (started.Find(task => task.IsFaulted) is { } broken)
                await broken;
        }
        foreach (var task in started)
            await task;

        async Task RunTimedAsync(TimedCommand timed)
        {
            try
            {
                ended(timed, await RunAsync(timed.Command, timed: true, CancellationToken.None));
            }
            catch (Exception failure) when (Failures.IsExpected(failure))
            {
                ended(timed, CommandResult.FromText(failure.Message) with { Failed = true });
            }
        }
    }

    /// <summary>For the host to call with each event of the supernode.</summary>
    public void See(ClusterEvent happened, CancellationToken stopping)
    {
        if (happened is ClusterCollapsed { Cause: CollapseCause.DataLost })
            LossSurvey = LookForFurtherLossesAsync(stopping);
    }

    // The nodes have stopped looking, and damage that has cost one file may have cost others.
    private async Task LookForFurtherLossesAsync(CancellationToken cancellation)
    {
        var isDamaged = await cluster.InspectAsync(supernode =>
            Enumerable
                .Range(0, cluster.Settings.Active)
                .Any(place => supernode.State.Catalog.MissingAt(place).Count > 0)
        );
        try
        {
            if (isDamaged && !_stopped)
                await _integrity.VerifyAsync(cancellation);
        }
        catch (StorageException)
        {
            // The supernode is out of reach. A later read or verify finds the same.
        }
    }

    /// <summary>Ends the workload, and the timed commands that have not begun.</summary>
    public void Stop()
    {
        _stopped = true;
        _workload?.Stop();
    }

    private static CommandResult HelpWith(string? name)
    {
        var rows = CommandTable.All.Where(row => name is null || row.Name == name).ToList();
        using var text = new StringWriter();
        TextTable.Write(text, ["command", "what it does"], rows.Select(row => new[] { row.Usage, row.Purpose }));
        text.WriteLine("NODES are n2, n1-n4, rack1, all or supernode, alone or in a list.");
        return new CommandResult(
            new { Commands = rows.Select(row => new { row.Usage, row.Purpose }) },
            text.ToString()
        );
    }

    private async Task<CommandResult> VerifyAsync(Command command, CancellationToken cancellation)
    {
        try
        {
            return await _integrity.VerifyAsync(cancellation);
        }
        catch (StorageException unlisted)
        {
            throw new JobFailedException($"{UserText.Printable(command.Line)}: {unlisted.Message}", unlisted);
        }
    }

    private Task<bool> IsCollapsedAsync() => cluster.InspectAsync(supernode => supernode.State.Collapse is not null);

    private async Task<CommandResult> ShowAsync(Show show)
    {
        if (show.View != View.Committees)
            await LookAtDisksAsync();
        return await cluster.InspectAsync(supernode => CatalogViews.Of(show, cluster.Settings, supernode.State));
    }

    // A node that finds its disk changed is sent its manifest. By the second look it has said what it lacks.
    private async Task<IReadOnlyList<NodeStats>> LookAtDisksAsync()
    {
        var stats = await cluster.NodeStatsAsync();
        return await cluster.InspectAsync(supernode => supernode.IsChecking) ? await cluster.NodeStatsAsync() : stats;
    }

    private CommandResult ReplaceWorkload(SetWorkload set)
    {
        _workload?.Stop();
        if (set.Period is not { } period)
            return CommandResult.FromText(_workload?.Tally.ToString() ?? "no workload is running");
        _workload = new Workload(cluster, period, set.LargestFile);
        _workload.Start();
        return CommandResult.FromText("ok");
    }
}
