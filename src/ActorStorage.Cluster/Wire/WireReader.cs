using ActorStorage.Protocol;
using MessagePack;

namespace ActorStorage.Cluster.Wire;

/// <summary>
/// Reads what <see cref="WireWriter"/> wrote. It throws only <see cref="WireException"/>, and trusts no length.
/// </summary>
internal sealed class WireReader(ReadOnlyMemory<byte> input)
{
    private ReadOnlyMemory<byte> _rest = input;

    private delegate T Step<T>(ref MessagePackReader reader);

    public long Long() => Take(static (ref reader) => reader.ReadInt64());

    public int Int() => Take(static (ref reader) => reader.ReadInt32());

    public byte Byte() => Take(static (ref reader) => reader.ReadByte());

    public double Real() => Take(static (ref reader) => reader.ReadDouble());

    public bool Flag() => Take(static (ref reader) => reader.ReadBoolean());

    public string Text() =>
        Take(static (ref reader) => reader.ReadString()) ?? throw new WireException("a text is missing");

    /// <summary>A part of the input, not a copy.</summary>
    public ReadOnlyMemory<byte> Bytes() =>
        Take(static (ref reader) => reader.ReadBytes())?.First ?? throw new WireException("bytes are missing");

    public NodeId Node() => new(Int());

    public Duration Time() => new(Long());

    public T Choice<T>()
        where T : struct, Enum
    {
        var value = (T)Enum.ToObject(typeof(T), Int());
        return Enum.IsDefined(value) ? value : throw Unknown(value);
    }

    /// <summary>The list grows as its items are read, so a false count allocates nothing.</summary>
    public T[] List<T>(Func<T> read)
    {
        var items = new List<T>();
        for (var left = Take(static (ref reader) => reader.ReadArrayHeader()); left > 0; left--)
            items.Add(read());
        return [.. items];
    }

    public Dictionary<string, string> Pairs()
    {
        var pairs = new Dictionary<string, string>();
        foreach (var (name, value) in List(() => (Text(), Text())))
            pairs[name] = value;
        return pairs;
    }

    public T? Optional<T>(Func<T> read)
        where T : class => Flag() ? read() : null;

    public ReadOnlyMemory<byte> Rest()
    {
        var rest = _rest;
        _rest = default;
        return rest;
    }

    /// <summary>Returns the value just read, after checking that no input is left.</summary>
    public T Last<T>(T value) => _rest.IsEmpty ? value : throw new WireException($"{_rest.Length} bytes are left over");

    public static WireException Unknown(object code) => new($"the code {code} means nothing here");

    private T Take<T>(Step<T> step)
    {
        try
        {
            var reader = new MessagePackReader(_rest);
            var value = step(ref reader);
            _rest = _rest[(int)reader.Consumed..];
            return value;
        }
        // The library reports a length of 2 GiB or more as a bad argument.
        catch (Exception bad)
            when (bad
                    is MessagePackSerializationException
                        or EndOfStreamException
                        or OverflowException
                        or ArgumentException
            )
        {
            throw new WireException("a value is malformed", bad);
        }
    }
}
