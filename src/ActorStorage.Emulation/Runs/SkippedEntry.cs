using ActorStorage.Emulation.Input;

namespace ActorStorage.Emulation.Runs;

internal enum SkipCause
{
    Pipe,
    Socket,
    Device,
    LinkToFolder,
    DanglingLink,
    LinkLoop,
    NameNotUtf8,
    Unreadable,
    OwnFolder,
}

/// <summary>Something in the user's folder that a run does not store. Its fields are those of <c>--json</c>.</summary>
/// <param name="Reason">The cause in words.</param>
internal sealed record SkippedEntry(string Name, SkipCause Cause, string Reason)
{
    public override string ToString() => UserText.Printable($"{Name} is left out: {Reason}");
}
