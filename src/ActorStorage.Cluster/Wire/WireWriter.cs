using System.Buffers;
using ActorStorage.Protocol;
using MessagePack;

namespace ActorStorage.Cluster.Wire;

/// <summary>
/// Writes MessagePack values one after another. Types are told by number and position, never by name.
/// </summary>
internal sealed class WireWriter(IBufferWriter<byte> output)
{
    private delegate void Step<T>(ref MessagePackWriter writer, T value)
        where T : allows ref struct;

    public WireWriter Number(long value) => Put(value, static (ref writer, value) => writer.Write(value));

    public WireWriter Real(double value) => Put(value, static (ref writer, value) => writer.Write(value));

    public WireWriter Flag(bool value) => Put(value, static (ref writer, value) => writer.Write(value));

    public WireWriter Text(string value) => Put(value, static (ref writer, value) => writer.Write(value));

    public WireWriter Bytes(ReadOnlySpan<byte> value) => Put(value, static (ref writer, value) => writer.Write(value));

    public WireWriter Node(NodeId node) => Number(node.Number);

    public WireWriter Time(Duration time) => Number(time.Milliseconds);

    public WireWriter List<T>(IReadOnlyCollection<T> items, Func<T, WireWriter> write)
    {
        Put(items.Count, static (ref writer, count) => writer.WriteArrayHeader(count));
        foreach (var item in items)
            write(item);
        return this;
    }

    public WireWriter Pairs(IReadOnlyDictionary<string, string> pairs) =>
        List(pairs, pair => Text(pair.Key).Text(pair.Value));

    public WireWriter Optional<T>(T? value, Func<T, WireWriter> write)
        where T : class
    {
        Flag(value is not null);
        return value is null ? this : write(value);
    }

    private WireWriter Put<T>(T value, Step<T> step)
        where T : allows ref struct
    {
        var writer = new MessagePackWriter(output);
        step(ref writer, value);
        writer.Flush();
        return this;
    }
}
