using ActorStorage.Emulation.Input;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Messages;

namespace ActorStorage.Emulation.Commands;

/// <summary>Reads the arguments of the faults in <see cref="CommandTable"/>.</summary>
internal static class FaultParsers
{
    private const int MostSparesAdded = 1000;
    private const double LargestSlowDown = 1e6;

    /// <summary>The parser of a fault that takes only a list of storage nodes.</summary>
    public static Func<CommandArguments, Command> OnDisks(NodeAction action) =>
        arguments => new NodeFault(action, StorageNodes(arguments.AllNodes()));

    /// <summary>The parser of a fault that takes only a list of processes, the supernode's among them.</summary>
    public static Func<CommandArguments, Command> OnProcesses(NodeAction action) =>
        arguments => new NodeFault(action, [.. ProcessesOf(arguments.AllNodes())]);

    public static Partition Partition(CommandArguments arguments)
    {
        var oneWay = arguments.Has("--one-way");
        var side = ProcessesOf(arguments.AllNodes()).ToHashSet();
        var others = arguments.Has("|") ? ProcessesOf(arguments.AllNodes()).ToHashSet() : null;
        if (others is not null && others.Overlaps(side))
            throw arguments.Misuse("a node cannot be on both sides");
        return new Partition(side, others, oneWay);
    }

    public static LinkFault Delay(CommandArguments arguments)
    {
        var time = Quantities.ParseDuration(arguments.RequiredAmount());
        return OnLinks(arguments, new DelayMessages(time, arguments.Has("--random")));
    }

    public static LinkFault Drop(CommandArguments arguments) => OnLinks(arguments, new DropMessages(Share(arguments)));

    public static LinkFault Duplicate(CommandArguments arguments) =>
        OnLinks(arguments, new DuplicateMessages(Share(arguments)));

    public static NodeFault Corrupt(CommandArguments arguments) =>
        new(NodeAction.Corrupt, StorageNodes(arguments.NextNodes())) { File = arguments.NextIfAny() };

    public static NodeFault Slow(CommandArguments arguments)
    {
        var factor = Quantities.ParseNumber(arguments.RequiredAmount().TrimEnd('x'));
        if (factor is < 1 or > LargestSlowDown)
            throw arguments.Misuse("the factor must be from 1 to a million");
        return new NodeFault(NodeAction.Slow, StorageNodes(arguments.AllNodes())) { Factor = factor };
    }

    public static NodeFault DiskFull(CommandArguments arguments) =>
        new(arguments.Has("off") ? NodeAction.FreeDisk : NodeAction.FillDisk, StorageNodes(arguments.AllNodes()));

    public static DiskFault ChangeDisks(CommandArguments arguments)
    {
        var known = Enum.GetNames<DiskChange>().Select(name => name.ToLowerInvariant());
        var typed = Parsers.OneOf(arguments.Next().ToLowerInvariant(), known, "change");
        var change = Enum.Parse<DiskChange>(typed, ignoreCase: true);
        var nodes = StorageNodes(arguments.AllNodes());
        if (change == DiskChange.Swap && nodes.Length < 2)
            throw arguments.Misuse("a swap takes two nodes or more");
        return new DiskFault(change, nodes);
    }

    public static AddSpares AddSpares(CommandArguments arguments) => new(arguments.NextCount(MostSparesAdded));

    /// <summary>Returns the nodes, or fails if the supernode or the gateway is among them.</summary>
    public static NodeId[] StorageNodes(NodeId[] nodes)
    {
        if (Array.TrueForAll(nodes, node => node.IsStorage))
            return nodes;
        throw new BadInputException("only storage nodes have disks; the supernode can be paused, killed or restarted");
    }

    // The gateway lives in the supernode's process.
    private static IEnumerable<NodeId> ProcessesOf(NodeId[] nodes) =>
        nodes.Select(node => node.IsStorage ? node : NodeId.Supernode).Distinct();

    private static LinkFault OnLinks(CommandArguments arguments, LinkFault fault)
    {
        var only = arguments.ValueOf("--only") is { } name
            ? Parsers.OneOf(name.ToUpperInvariant(), Message.Names, "message")
            : null;
        var ends = Enumerable.Range(0, Math.Min(2, arguments.Left)).Select(_ => arguments.NextNodes().ToHashSet());
        return fault with { Only = only, Ends = [.. ends] };
    }

    private static double Share(CommandArguments arguments)
    {
        var share = Quantities.ParseFraction(arguments.RequiredAmount());
        if (share is < 0 or > 1)
            throw arguments.Misuse("the share must be from 0 to 100%");
        return share;
    }
}
