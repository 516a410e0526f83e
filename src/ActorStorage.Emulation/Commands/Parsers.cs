using ActorStorage.Emulation.Input;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;

namespace ActorStorage.Emulation.Commands;

/// <summary>Reads the arguments of the commands in <see cref="CommandTable"/> that are not faults.</summary>
internal static class Parsers
{
    private const long LargestGeneratedFile = 1L << 30;
    private const int MostSteps = 100_000;

    public static Show Files(CommandArguments arguments) => new(View.Files, arguments.NextIfAny() ?? "");

    public static Show Where(CommandArguments arguments) => new(View.Where, arguments.Next());

    public static Watch Watch(CommandArguments arguments) =>
        new(arguments.NextIfAny() is { } time ? Quantities.ParseDuration(time) : null);

    public static ScrubNodes Scrub(CommandArguments arguments) =>
        new(arguments.Left == 0 ? [] : FaultParsers.StorageNodes(arguments.AllNodes()));

    public static PutFile Put(CommandArguments arguments) => new(NextName(arguments), NextName(arguments));

    public static GetFile Get(CommandArguments arguments) => new(NextName(arguments), NextName(arguments));

    public static RemoveFile Remove(CommandArguments arguments) => new(NextName(arguments));

    public static WriteFile Write(CommandArguments arguments) => new(NextName(arguments), Size(arguments.Next()));

    public static ReadFile Read(CommandArguments arguments) => new(NextName(arguments));

    public static SetWorkload Workload(CommandArguments arguments)
    {
        if (arguments.Has("off"))
            return new(Period: null, LargestFile: 0);
        var period = Quantities.ParseDuration(arguments.Next());
        if (period <= Duration.Zero)
            throw arguments.Misuse("the period must be at least 1ms");
        return new(period, Size(arguments.NextIfAny() ?? "64KiB"));
    }

    public static Advance Advance(CommandArguments arguments) => new(Quantities.ParseDuration(arguments.Next()));

    public static Step Step(CommandArguments arguments) => new(arguments.NextCount(MostSteps));

    public static Until Until(CommandArguments arguments)
    {
        var kind = OneOf(arguments.Next().ToLowerInvariant(), ["recovered", .. ClusterEvent.Kinds], "event");
        return new(kind == "recovered" ? null : kind);
    }

    public static Help Help(CommandArguments arguments) =>
        new(arguments.NextIfAny() is { } name ? CommandTable.Find(name).Name : null);

    /// <summary>Returns the word if it is known, and otherwise fails with the nearest that is.</summary>
    public static string OneOf(string typed, IEnumerable<string> known, string kind)
    {
        if (known.Contains(typed))
            return typed;
        var nearest = UserText.Nearest(typed, known);
        throw new BadInputException($"unknown {kind} {UserText.Quote(typed)}; did you mean '{nearest}'?");
    }

    private static string NextName(CommandArguments arguments)
    {
        var name = arguments.Next();
        if (name.Length == 0)
            throw arguments.Misuse("a name is empty");
        return name;
    }

    private static long Size(string text)
    {
        var size = Quantities.ParseSize(text);
        if (size > LargestGeneratedFile)
            throw new BadInputException($"{UserText.Quote(text)} is past the limit of 1GiB for a generated file");
        return size;
    }
}
