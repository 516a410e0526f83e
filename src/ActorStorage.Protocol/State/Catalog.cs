using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Protocol.State;

/// <summary>The stored files, by name, by blob and by place.</summary>
internal sealed class Catalog(ProtocolSettings settings)
{
    private readonly Dictionary<string, StoredFile> _files = new(StringComparer.Ordinal);
    private readonly SortedSet<string> _names = new(NameOrder.Instance);
    private readonly Dictionary<long, (Blob Blob, string Name)> _blobs = [];
    private readonly Dictionary<int, Shelf> _shelves = [];
    private readonly Dictionary<int, int> _blobsInCommittee = [];

    public int Count => _files.Count;

    /// <summary>In <see cref="NameOrder"/>.</summary>
    public IEnumerable<StoredFile> Files => _names.Select(name => _files[name]);

    public StoredFile? Find(string name) => _files.GetValueOrDefault(name);

    public Blob? FindBlob(long id) => _blobs.TryGetValue(id, out var entry) ? entry.Blob : null;

    public string NameOf(Blob blob) => _blobs[blob.Id].Name;

    /// <summary>The files from this name on, without a walk over those before.</summary>
    public IEnumerable<StoredFile> From(string first) =>
        _names.Max is { } last && NameOrder.Instance.Compare(first, last) <= 0
            ? _names.GetViewBetween(first, last).Select(name => _files[name])
            : [];

    /// <summary>The blobs that have a dispersal in this place, oldest first. Empty blobs have none.</summary>
    public IEnumerable<Blob> BlobsAt(int place) =>
        _shelves.TryGetValue(place, out var shelf) ? shelf.Blobs.Select(id => _blobs[id].Blob) : [];

    public long BytesOf(int place) => _shelves.TryGetValue(place, out var shelf) ? shelf.Bytes : 0;

    public bool HasBlobsIn(int committee) => _blobsInCommittee.GetValueOrDefault(committee) > 0;

    public void Store(StoredFile file, IReadOnlyList<string> joinedFrom)
    {
        foreach (var name in joinedFrom.Append(file.Name))
            Delete(name);
        _files[file.Name] = file;
        _names.Add(file.Name);
        foreach (var blob in file.Blobs)
            Add(blob, file.Name);
    }

    public void Delete(string name)
    {
        if (!_files.Remove(name, out var file))
            return;
        _names.Remove(name);
        foreach (var blob in file.Blobs)
            Remove(blob);
    }

    public void Move(DispersalKey key, int place, int committee)
    {
        var (blob, name) = _blobs[key.Blob];
        var moved = blob with { Committee = committee, Places = [.. blob.Places] };
        moved.Places[key.Index] = place;
        Remove(blob);
        Add(moved, name);
        _files[name] = _files[name] with { Blobs = [.. _files[name].Blobs.Select(part => part.Id == key.Blob ? moved : part)] };
    }

    private void Add(Blob blob, string name)
    {
        _blobs[blob.Id] = (blob, name);
        if (blob.Length == 0)
            return;
        _blobsInCommittee[blob.Committee] = _blobsInCommittee.GetValueOrDefault(blob.Committee) + 1;
        foreach (var place in blob.Places)
        {
            if (!_shelves.TryGetValue(place, out var shelf))
                _shelves[place] = shelf = new Shelf();
            shelf.Blobs.Add(blob.Id);
            shelf.Bytes += settings.DispersalLength(blob.Length);
        }
    }

    private void Remove(Blob blob)
    {
        _blobs.Remove(blob.Id);
        if (blob.Length == 0)
            return;
        _blobsInCommittee[blob.Committee]--;
        foreach (var shelf in blob.Places.Select(place => _shelves[place]))
        {
            shelf.Blobs.Remove(blob.Id);
            shelf.Bytes -= settings.DispersalLength(blob.Length);
        }
    }

    private sealed class Shelf
    {
        public SortedSet<long> Blobs { get; } = [];

        public long Bytes { get; set; }
    }
}
