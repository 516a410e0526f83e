using System.Text;
using System.Text.Json;
using ActorStorage.Emulation.Input;
using ActorStorage.Experiments.Estimation;
using ActorStorage.Protocol;

namespace ActorStorage.Experiments.Sweeps;

/// <summary>
/// The finished cells of the sweeps in one folder: a header, then a line of JSON for each. Lines are only ever added,
/// so a kill can spoil no more than the last one. The file is locked while it is open.
/// </summary>
internal sealed class CellLog : IDisposable
{
    public const string FileName = "cells.jsonl";
    private const string Format = "actorstorage-sweep";

    // Version 2 added `doubtful`, `ways` and the ending `guard`. A line of version 1 reads as one without them.
    private const int Version = 2;
    private const long MostBytes = 256 << 20;

    private readonly Dictionary<string, Entry> _entries = [];
    private readonly FileStream _file;

    public CellLog(string folder)
    {
        var path = Path.Combine(folder, FileName);
        _file = new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, bufferSize: 0);
        try
        {
            Load(path);
        }
        catch
        {
            _file.Dispose();
            throw;
        }
    }

    /// <summary>Null if the cell is unknown, or ran out of less time than it is given now.</summary>
    public Estimate? Find(string fingerprint, Duration timeLimit) =>
        _entries.GetValueOrDefault(fingerprint) is { } entry
        && (entry.Estimate.EndedBy != Ending.TimeLimit || entry.TimeLimitMs >= timeLimit.Milliseconds)
            ? entry.Estimate
            : null;

    /// <summary>The cell has reached the device when this returns.</summary>
    public void Add(string fingerprint, Duration timeLimit, Estimate estimate)
    {
        var entry = new Entry(fingerprint, timeLimit.Milliseconds, estimate);
        _entries[fingerprint] = entry;
        Append(JsonSerializer.Serialize(entry, CellJob.Json));
    }

    public void Dispose() => _file.Dispose();

    private static T? Parse<T>(string line)
        where T : class
    {
        try
        {
            return JsonSerializer.Deserialize<T>(line, CellJob.Json);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private void Load(string path)
    {
        if (_file.Length > MostBytes)
            throw new BadInputException(
                $"{path} is past the limit of {Quantities.FormatSize(MostBytes)}: use another --out"
            );
        using var reader = new StreamReader(_file, leaveOpen: true);
        if (reader.ReadLine() is not { } first)
        {
            Append(JsonSerializer.Serialize(new Header(Format, Version), CellJob.Json));
            return;
        }
        if (Parse<Header>(first) is not { Format: Format } header)
            throw new BadInputException($"{path} is not the record of a sweep: move it away, or use another --out");
        if (header.Version is < 1 or > Version)
            throw new BadInputException($"{path} has format {header.Version}, from another release: use another --out");
        // A line that cannot be read costs only the time to estimate its cell again.
        while (reader.ReadLine() is { } line)
        {
            if (Parse<Entry>(line) is { Estimate.Figure: not null } entry)
                _entries[entry.Fingerprint] = entry;
        }
        _file.Seek(-1, SeekOrigin.End);
        if (_file.ReadByte() != '\n')
            Append("");
    }

    private void Append(string line)
    {
        _file.Write(Encoding.UTF8.GetBytes(line + "\n"));
        _file.Flush(flushToDisk: true);
    }

    private sealed record Header(string Format, int Version);

    private sealed record Entry(string Fingerprint, long TimeLimitMs, Estimate Estimate);
}
