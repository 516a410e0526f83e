using System.Net;
using ActorStorage.Cluster.Folders;
using ActorStorage.Cluster.Security;
using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Journal;

namespace ActorStorage.Cluster.Processes;

/// <summary>What the user asked of <c>up</c>. Whatever is null stays as the state folder has it.</summary>
internal sealed record UpOptions
{
    public const string BuiltInScenario = "cluster";
    private const int UsualProcesses = 4;

    /// <summary>With the overrides applied already.</summary>
    public Scenario? Scenario { get; init; }

    /// <summary>For the stored or the built-in scenario, when none is given.</summary>
    public string[] Overrides { get; init; } = [];

    public int? Processes { get; init; }

    public int? Port { get; init; }

    public double? Speed { get; init; }

    public IPAddress? Listen { get; init; }

    public string? Tls { get; init; }

    /// <summary>The connection string of a PostgreSQL journal.</summary>
    public string? Journal { get; init; }

    public Action<string> Warn { get; init; } = _ => { };

    /// <summary>
    /// Merges the options into the stored plan, if there is one, and validates the result. It changes nothing, and
    /// leaves a port that is yet to be chosen as 0.
    /// </summary>
    public ClusterPlan PlanFrom(ClusterPlan? stored, StateFolder folder)
    {
        var earlier = stored is null ? null : Scenario.Parse(stored.Scenario, folder.PlanPath);
        var scenario =
            Scenario
            ?? earlier?.With(Overrides)
            ?? Scenario.Parse(BuiltInScenarios.Read(BuiltInScenario)!, "the cluster scenario", Overrides);
        if (earlier is not null)
            FixedKeys.Check(earlier, scenario, folder.Root);
        if (scenario.Faults.FirstOrDefault(fault => fault.Command is PutFile or GetFile) is { Command.Line: var line })
            throw new BadInputException(
                $"the fault {UserText.Quote(line)} uses a local file: in a cluster of processes, use write or read"
            );
        if (
            scenario.Faults.FirstOrDefault(fault => fault.Command is DiskFault { Change: not DiskChange.Empty }) is
            { } onDisks
        )
            throw new BadInputException(
                $"the fault {UserText.Quote(onDisks.Command.Line)} needs virtual time: "
                    + "here the disks are folders, to move by hand"
            );
        var nodes = stored?.Nodes ?? scenario.Protocol.Active + scenario.Protocol.Spares;
        if (nodes > ClusterPlan.MostNodes)
            throw new BadInputException(
                $"{nodes} nodes are past the limit of {ClusterPlan.MostNodes} for a cluster of processes"
            );
        var ownNodes = nodes - (stored?.Guests.Sum(guest => guest.Nodes.Length) ?? 0);
        if (Processes > ownNodes)
            throw new BadInputException(
                $"--processes {Processes} is more than the {ownNodes} nodes that there are to host"
            );
        if (Speed is < 1 or > 1e7)
            throw new BadInputException($"--speed must be from 1 to ten million, not {Speed}");
        var plan = stored ?? new ClusterPlan(RunIds.New(), "", nodes, Math.Min(UsualProcesses, nodes), Port: 0);
        return plan with
        {
            Scenario = scenario.Text,
            Processes = Processes ?? plan.Processes,
            Port = Port ?? plan.Port,
            Speed = Speed ?? plan.Speed,
            Exposure = ExposureFrom(plan.Exposure),
        };
    }

    private Exposure? ExposureFrom(Exposure? stored)
    {
        // Naming loopback alone takes a cluster off the network again.
        var keptTls = Listen is not null && IPAddress.IsLoopback(Listen) ? null : stored?.Tls;
        var tls = Tls is null ? keptTls : Path.GetFullPath(Tls);
        var address = Listen ?? (stored is null ? IPAddress.Loopback : IPAddress.Parse(stored.Address));
        TlsIdentity.CheckListening(address, tls);
        return tls is null ? null : new Exposure(address.ToString(), tls, stored?.JoinPort ?? 0);
    }
}
