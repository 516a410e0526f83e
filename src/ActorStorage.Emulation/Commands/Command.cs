using ActorStorage.Protocol;

namespace ActorStorage.Emulation.Commands;

/// <summary>
/// A line of the one command language: typed at the console, timed in a scenario or sent by the dashboard.
/// </summary>
internal abstract record Command
{
    /// <summary>As it was written. It parses to the same command.</summary>
    public string Line { get; init; } = "";
}

internal sealed record Help(string? Name) : Command;

internal enum View
{
    Status,
    Nodes,
    Committees,
    Files,
    Where,
}

/// <summary>Changes nothing, so it is not journalled.</summary>
internal sealed record Show(View View, string Name = "") : Command;

internal abstract record DataCommand : Command;

internal sealed record PutFile(string LocalPath, string Name) : DataCommand;

internal sealed record GetFile(string Name, string LocalPath) : DataCommand;

internal sealed record WriteFile(string Name, long Length) : DataCommand;

internal sealed record ReadFile(string Name) : DataCommand;

internal sealed record RemoveFile(string Name) : DataCommand;

internal sealed record VerifyFiles : DataCommand;

/// <param name="Nodes">Empty for all.</param>
internal sealed record ScrubNodes(IReadOnlyList<NodeId> Nodes) : DataCommand;

internal sealed record ReopenCluster : Command;

/// <param name="Period">Null stops it.</param>
internal sealed record SetWorkload(Duration? Period, long LargestFile) : Command;

internal abstract record TimeCommand : Command;

internal sealed record Advance(Duration Time) : TimeCommand;

/// <param name="Time">Null for the console's own default.</param>
internal sealed record Watch(Duration? Time) : TimeCommand;

internal sealed record Step(int Messages) : TimeCommand;

/// <param name="EventKind">Null waits until nothing is left to recover.</param>
internal sealed record Until(string? EventKind) : TimeCommand;

/// <param name="Document">What <c>--json</c> prints.</param>
internal sealed record CommandResult(object Document, string Text)
{
    /// <summary>It ran, and found something wrong, such as a file that cannot be read. Exit code 1.</summary>
    public bool Failed { get; init; }

    public static CommandResult FromText(string sentence) =>
        new(new { Result = sentence }, Input.UserText.Printable(sentence) + "\n");
}
