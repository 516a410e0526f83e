using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Protocol.State;

/// <summary>The stored files, by name, by blob and by place, and what is known to be missing or lost of them.</summary>
internal sealed class Catalog(ProtocolSettings settings)
{
    private static readonly PlaceIndex NoBlobs = new();

    private readonly Dictionary<string, StoredFile> _files = new(StringComparer.Ordinal);
    private readonly SortedSet<string> _names = new(NameOrder.Instance);
    private readonly Dictionary<long, (StoredFile File, int Part)> _blobs = [];
    private readonly Dictionary<int, PlaceIndex> _places = [];
    private readonly Dictionary<int, int> _blobsInCommittee = [];
    private readonly SortedSet<long> _lost = [];

    public int Count => _files.Count;

    /// <summary>In <see cref="NameOrder"/>.</summary>
    public IEnumerable<StoredFile> Files => _names.Select(name => _files[name]);

    public IReadOnlySet<long> LostBlobs => _lost;

    /// <summary>The files that have a lost blob, in <see cref="NameOrder"/>.</summary>
    public IEnumerable<StoredFile> LostFiles() =>
        _lost
            .Select(id => _blobs[id].File)
            .DistinctBy(file => file.Name)
            .OrderBy(file => file.Name, NameOrder.Instance);

    public StoredFile? Find(string name) => _files.GetValueOrDefault(name);

    public Blob? FindBlob(long id) => _blobs.TryGetValue(id, out var entry) ? entry.File.Blobs[entry.Part] : null;

    /// <summary>For a blob that is known to be in the catalog.</summary>
    public Blob GetBlob(long id) => Assertion.NotNull(FindBlob(id));

    public string NameOf(Blob blob) => _blobs[blob.Id].File.Name;

    public BlobDescription Describe(Blob blob) => BlobDescription.Of(_blobs[blob.Id].File, _blobs[blob.Id].Part);

    public bool IsLost(StoredFile file) => _lost.Count > 0 && file.Blobs.Any(blob => _lost.Contains(blob.Id));

    /// <summary>The files from this name on, without a walk over those before.</summary>
    public IEnumerable<StoredFile> From(string first) =>
        _names.Max is { } last && NameOrder.Instance.Compare(first, last) <= 0
            ? _names.GetViewBetween(first, last).Select(name => _files[name])
            : [];

    /// <summary>The blobs that have pieces in this place, oldest first.</summary>
    public IEnumerable<Blob> BlobsAt(int place) => AllBlobsAt(place).Where(blob => blob.Length > 0);

    /// <summary>With the empty blobs, of which the place holds only the description.</summary>
    public IEnumerable<Blob> AllBlobsAt(int place) => At(place).Blobs.Select(GetBlob);

    public bool HasBlobsAt(int place) => At(place).Blobs.Count > 0;

    public long BytesOf(int place) => At(place).Bytes;

    /// <summary>The blobs whose dispersal the place's holder is known not to have whole.</summary>
    public IReadOnlySet<long> MissingAt(int place) => At(place).Missing;

    /// <summary>Whether the committee has a blob that is neither empty nor lost.</summary>
    public bool HasBlobsIn(int committee) => _blobsInCommittee.GetValueOrDefault(committee) > 0;

    /// <summary>Adds the file, in place of any of its name and of those that it was joined from.</summary>
    public void Store(StoredFile file, IReadOnlyList<string> joinedFrom)
    {
        // The blobs of a joined file are here already, and keep what is known of their damage.
        var kept = file.Blobs.Select(blob => blob.Id).Where(_blobs.ContainsKey).ToHashSet();
        foreach (var name in joinedFrom.Append(file.Name))
            Delete(name, kept);
        _names.Add(file.Name);
        SetEntry(file);
        foreach (var blob in file.Blobs.Where(blob => !kept.Contains(blob.Id)))
            Index(blob);
    }

    public void Delete(string name) => Delete(name, []);

    /// <summary>Assigns one dispersal to another place, which puts its blob in another committee.</summary>
    public void Move(DispersalKey key, int place, int committee)
    {
        var (file, part) = _blobs[key.Blob];
        var blob = file.Blobs[part];
        var moved = blob with { Committee = committee, Places = [.. blob.Places] };
        moved.Places[key.Index] = place;
        var stillMissing = Array.FindAll(moved.Places, other => MissingAt(other).Contains(blob.Id));

        Unindex(blob);
        SetEntry(file with { Blobs = [.. file.Blobs.Select(one => one.Id == blob.Id ? moved : one)] });
        Index(moved);
        foreach (var other in stillMissing)
            AddMissing(other, [blob.Id]);
    }

    /// <summary>Passes over blobs that have no pieces in the place.</summary>
    public void AddMissing(int place, IEnumerable<long> blobs) =>
        At(place).Missing.UnionWith(WithPiecesAt(place, blobs));

    public void SetMissing(int place, IEnumerable<long> blobs)
    {
        At(place).Missing.Clear();
        AddMissing(place, blobs);
    }

    /// <summary>Those of the blobs that are still in the catalog, and have pieces in the place.</summary>
    public IEnumerable<long> WithPiecesAt(int place, IEnumerable<long> blobs) =>
        blobs.Where(id => At(place).Blobs.Contains(id) && GetBlob(id).Length > 0);

    public void SetLost(long id, bool lost)
    {
        var blob = FindBlob(id) ?? throw new InvalidOperationException($"Blob {id} is not in the catalog.");
        CountInCommittee(blob, -1);
        if (lost)
            _lost.Add(id);
        else
            _lost.Remove(id);
        CountInCommittee(blob, +1);
    }

    private PlaceIndex At(int place) => _places.GetValueOrDefault(place, NoBlobs);

    private void SetEntry(StoredFile file)
    {
        _files[file.Name] = file;
        for (var part = 0; part < file.Blobs.Count; part++)
            _blobs[file.Blobs[part].Id] = (file, part);
    }

    private void Delete(string name, HashSet<long> keptBlobs)
    {
        if (!_files.Remove(name, out var file))
            return;
        _names.Remove(name);
        foreach (var blob in file.Blobs.Where(blob => !keptBlobs.Contains(blob.Id)))
        {
            Unindex(blob);
            _blobs.Remove(blob.Id);
            _lost.Remove(blob.Id);
        }
    }

    private void Index(Blob blob)
    {
        CountInCommittee(blob, +1);
        foreach (var place in blob.Places)
        {
            if (!_places.TryGetValue(place, out var index))
                _places[place] = index = new PlaceIndex();
            index.Blobs.Add(blob.Id);
            index.Bytes += settings.DispersalLength(blob.Length);
        }
    }

    private void Unindex(Blob blob)
    {
        CountInCommittee(blob, -1);
        foreach (var index in blob.Places.Select(place => _places[place]))
        {
            index.Blobs.Remove(blob.Id);
            index.Missing.Remove(blob.Id);
            index.Bytes -= settings.DispersalLength(blob.Length);
            Assertion.That(index.Bytes >= 0, "a blob leaves only the places that counted it");
        }
    }

    private void CountInCommittee(Blob blob, int change)
    {
        if (blob.Length > 0 && !_lost.Contains(blob.Id))
            _blobsInCommittee[blob.Committee] = _blobsInCommittee.GetValueOrDefault(blob.Committee) + change;
    }

    private sealed class PlaceIndex
    {
        public SortedSet<long> Blobs { get; } = [];

        public HashSet<long> Missing { get; } = [];

        public long Bytes { get; set; }
    }
}
