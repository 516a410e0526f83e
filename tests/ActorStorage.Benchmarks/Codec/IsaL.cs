using System.Runtime.InteropServices;

namespace ActorStorage.Benchmarks.Codec;

/// <summary>
/// Intel's ISA-L, set up to compute some dispersals from others. The matrix and tables are made once, untimed.
/// </summary>
internal sealed unsafe partial class IsaL
{
    private const string Library = "isal";
    private const int TableBytesPerCoefficient = 32;

    private readonly byte[] _tables;

    public IsaL(int dispersals, int[] sources, int[] wanted)
    {
        var needed = sources.Length;
        byte[] code = new byte[dispersals * needed],
            inverse = new byte[needed * needed];
        CauchyMatrix(code, dispersals, needed);
        if (Invert(Rows(code, sources, needed), inverse, needed) != 0)
            throw new InvalidOperationException("ISA-L could not invert the matrix.");
        _tables = new byte[wanted.Length * needed * TableBytesPerCoefficient];
        InitTables(needed, wanted.Length, Rows(wanted[0] < needed ? inverse : code, wanted, needed), _tables);
    }

    public static bool IsInstalled => NativeLibrary.TryLoad(Library, typeof(IsaL).Assembly, null, out _);

    public void Compute(int length, nint[] sources, nint[] outputs) =>
        EncodeData(length, sources.Length, outputs.Length, _tables, sources, outputs);

    public void ComputeWithAvx2(int length, nint[] sources, nint[] outputs) =>
        EncodeDataAvx2(length, sources.Length, outputs.Length, _tables, sources, outputs);

    private static byte[] Rows(byte[] matrix, int[] rows, int width) =>
        [.. rows.SelectMany(row => matrix.Skip(row * width).Take(width))];

    [LibraryImport(Library, EntryPoint = "gf_gen_cauchy1_matrix")]
    private static partial void CauchyMatrix(Span<byte> matrix, int rows, int columns);

    [LibraryImport(Library, EntryPoint = "gf_invert_matrix")]
    private static partial int Invert(Span<byte> matrix, Span<byte> inverse, int size);

    [LibraryImport(Library, EntryPoint = "ec_init_tables")]
    private static partial void InitTables(int columns, int rows, Span<byte> matrix, Span<byte> tables);

    [LibraryImport(Library, EntryPoint = "ec_encode_data")]
    private static partial void EncodeData(
        int length,
        int columns,
        int rows,
        Span<byte> tables,
        Span<nint> sources,
        Span<nint> outputs
    );

    [LibraryImport(Library, EntryPoint = "ec_encode_data_avx2")]
    private static partial void EncodeDataAvx2(
        int length,
        int columns,
        int rows,
        Span<byte> tables,
        Span<nint> sources,
        Span<nint> outputs
    );
}
