using ActorStorage.Emulation.Runs;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.State;

namespace ActorStorage.Journal.Format;

/// <summary>Spelled out, so that renaming a member in the code cannot change what is stored.</summary>
internal static class StoredNames
{
    public static Names<CollapseCause> Causes { get; } =
        new((CollapseCause.DataLost, "data-lost"), (CollapseCause.NoSpare, "no-spare"));

    public static Names<Role> Roles { get; } =
        new((Role.Active, "active"), (Role.Spare, "spare"), (Role.Installing, "installing"), (Role.Crashed, "crashed"));

    public static Names<RunMode> Modes { get; } =
        new(
            (RunMode.Virtual, "virtual"),
            (RunMode.RealTime, "real-time"),
            (RunMode.Console, "console"),
            (RunMode.Cluster, "cluster")
        );

    public static Names<SkipCause> SkipCauses { get; } =
        new(
            (SkipCause.Pipe, "pipe"),
            (SkipCause.Socket, "socket"),
            (SkipCause.Device, "device"),
            (SkipCause.LinkToFolder, "link-to-folder"),
            (SkipCause.DanglingLink, "dangling-link"),
            (SkipCause.LinkLoop, "link-loop"),
            (SkipCause.NameNotUtf8, "name-not-utf8"),
            (SkipCause.Unreadable, "unreadable"),
            (SkipCause.OwnFolder, "own-folder")
        );

    internal sealed class Names<T>(params (T Value, string Name)[] pairs)
        where T : struct, Enum
    {
        public string this[T value] => pairs.First(pair => pair.Value.Equals(value)).Name;

        public T this[string name] => pairs.First(pair => pair.Name == name).Value;
    }
}
