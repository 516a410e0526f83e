using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Output;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Emulation.Status;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;

namespace ActorStorage.Emulation.Commands;

/// <summary>Carries out every command but those that move time, which only a virtual cluster can.</summary>
internal sealed class Interpreter(IClusterControl cluster, LocalFiles localFiles)
{
    private readonly DataCommands _data = new(cluster.Files, localFiles, cluster.Settings.Seed);
    private Workload? _workload;
    private volatile bool _stopped;

    /// <summary>Set where the cluster has an S3 gateway.</summary>
    public Func<AccountCommand, CancellationToken, Task<CommandResult>>? Accounts { get; set; }

    public Task<Roster> RosterAsync() => cluster.InspectAsync(state => new Roster(state.Members.Count, cluster.Settings.Racks));

    public async Task<ClusterStatus> StatusAsync()
    {
        var vitals = await cluster.VitalsAsync();
        var status = await cluster.InspectAsync(state => ClusterStatus.Of(cluster.Settings, state, cluster.Now, vitals));
        return status with { Workload = _workload?.Tally };
    }

    /// <exception cref="JobFailedException">
    /// Or an <see cref="IOException"/>: the command was sound, but could not be done.
    /// </exception>
    public async Task<CommandResult> RunAsync(Command command, bool timed, CancellationToken cancellation)
    {
        switch (command)
        {
            case Help help: return HelpWith(help.Verb);
            case Look { View: View.Status or View.Nodes } look: return StatusText.Of(await StatusAsync(), look.View);
            case Look look: return await cluster.InspectAsync(state => CatalogViews.Of(look, cluster.Settings, state));
            case AccountCommand account when Accounts is not null: return await Accounts(account, cancellation);
            case AccountCommand:
                throw new BadInputException("accounts belong to the S3 gateway of a cluster that 'up' has started");
            case TimeCommand: throw new BadInputException($"{Spelling.Quote(command.Line)} needs a cluster in virtual time");
        }
        await cluster.RecordAsync(new CommandGiven(command.Line, timed));
        switch (command)
        {
            case DataCommand data: return await _data.RunAsync(data, cancellation);
            case SetWorkload set: return Set(set);
            default:
                await cluster.InjectAsync((Fault)command);
                return CommandResult.Says("ok");
        }
    }

    /// <summary>
    /// Starts each command at its time, without waiting for those before it. Any before a moment are passed over.
    /// </summary>
    /// <param name="ended">Told each one's result. A command that could not be done has a failed one.</param>
    public async Task PlayAsync(IEnumerable<TimedCommand> commands, Duration from, Action<TimedCommand, CommandResult> ended)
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
                ended(timed, CommandResult.Says(failure.Message) with { Failed = true });
            }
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
        var verbs = Verbs.All.Where(verb => name is null || verb.Name == name).ToList();
        using var text = new StringWriter();
        TextTable.Write(text, ["command", "what it does"], verbs.Select(verb => new[] { verb.Usage, verb.Purpose }));
        text.WriteLine("NODES are n2, n1-n4, rack1, all or supernode, alone or in a list.");
        return new CommandResult(new { Commands = verbs.Select(verb => new { verb.Usage, verb.Purpose }) }, text.ToString());
    }

    private CommandResult Set(SetWorkload set)
    {
        _workload?.Stop();
        if (set.Period is not { } period)
            return CommandResult.Says(_workload?.Tally.ToString() ?? "no workload is running");
        _workload = new Workload(cluster, period, set.LargestFile);
        _workload.Start();
        return CommandResult.Says("ok");
    }
}
