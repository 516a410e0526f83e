using ActorStorage.Protocol;

namespace ActorStorage.Emulation.Status;

/// <summary>Keeps the first and the last lines of a timeline of any length.</summary>
internal sealed class Timeline(int first, int last)
{
    private readonly List<(Duration At, object What)> _start = [];
    private readonly Queue<(Duration At, object What)> _end = new();
    private long _leftOut;

    public IEnumerable<string> Lines =>
        [
            .. _start.Select(Line),
            .. _leftOut > 0 ? [$"{"...", 10}  {_leftOut} more"] : Array.Empty<string>(),
            .. _end.Select(Line),
        ];

    /// <param name="what">Put into words only if it is kept.</param>
    public void Add(Duration at, object what)
    {
        if (_start.Count < first)
            _start.Add((at, what));
        else
            _end.Enqueue((at, what));
        if (_end.Count > last && _end.TryDequeue(out _))
            _leftOut++;
    }

    private static string Line((Duration At, object What) entry) => StatusText.Line(entry.At, entry.What.ToString()!);
}
